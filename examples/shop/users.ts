import { createHash, randomUUID, scrypt, timingSafeEqual } from "node:crypto"
import { promisify } from "node:util"
import type { Credentials } from "#version/api.js"
import { ApiError, Errors, SqlClient, SqlErrors } from "#version/imports.js"
import { Effect, Redacted } from "effect"
import { hideSqlFailures } from "./database.js"
import { EmailTaken, WrongCredentials } from "./errors.js"
import { checkCredentials } from "./rules.js"

const deriveKey = promisify<string, string, number, Buffer>(scrypt)

const hashOf = (password: string, salt: string) => Effect.promise(() => deriveKey(password, salt, 32))

const digestOf = (token: string) => createHash("sha256").update(token).digest("hex")

const openSession = (email: string) =>
  Effect.gen(function* () {
    const sql = yield* SqlClient.SqlClient
    const token = randomUUID()
    yield* sql`INSERT INTO sessions SELECT ${digestOf(token)}, id FROM users WHERE email = ${email}`
    return { token }
  })

export const register = (input: typeof Credentials.Type) =>
  Effect.gen(function* () {
    const sql = yield* SqlClient.SqlClient
    const { email, password } = yield* checkCredentials(input)
    const salt = randomUUID()
    const hash = (yield* hashOf(password, salt)).toString("hex")
    return yield* sql`INSERT INTO users ${sql.insert({ email, salt, hash })}`.pipe(
      Effect.andThen(openSession(email)),
      SqlErrors.transaction,
      // The unique index decides, so that two registrations at once cannot both pass.
      ApiError.mapTags({
        AlreadyExists: (error) =>
          SqlErrors.violation(error)?.columns.includes("email") ? new EmailTaken({ email }) : error
      })
    )
  }).pipe(hideSqlFailures, ApiError.withContext("registering a user"))

export const signIn = (input: typeof Credentials.Type) =>
  Effect.gen(function* () {
    const sql = yield* SqlClient.SqlClient
    const email = input.email.toLowerCase()
    const [user] = yield* SqlErrors.readOnly(
      sql<{ salt: string; hash: string }>`SELECT salt, hash FROM users WHERE email = ${email}`
    )
    const hash = yield* hashOf(input.password, user?.salt ?? "")
    if (user === undefined || !timingSafeEqual(hash, Buffer.from(user.hash, "hex")))
      return yield* new WrongCredentials()
    return yield* SqlErrors.transaction(openSession(email))
  }).pipe(hideSqlFailures)

/** Gives the function that finds the user of a bearer token. */
export const makeAuthenticate = Effect.map(
  SqlClient.SqlClient,
  (sql) => (bearer: Redacted.Redacted) =>
    Effect.gen(function* () {
      const token = Redacted.value(bearer)
      if (token === "") return yield* new Errors.Unauthenticated()
      const [user] = yield* Effect.orDie(
        sql<{ id: number }>`SELECT user AS id FROM sessions WHERE digest = ${digestOf(token)}`
      )
      return user ?? (yield* new Errors.InvalidToken())
    })
)
