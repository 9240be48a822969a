import { createHash, randomUUID, scrypt, timingSafeEqual } from "node:crypto"
import { SqlClient } from "@effect/sql"
import { Effect, Layer, Redacted } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { Authentication, type Credentials } from "./api.js"
import { EmailTaken, WrongCredentials } from "./errors.js"
import { checkCredentials } from "./rules.js"

const hashOf = (password: string, salt: string) =>
  Effect.async<Buffer>((resume) =>
    scrypt(password, salt, 32, (error, hash) => resume(error ? Effect.die(error) : Effect.succeed(hash)))
  )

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
      Effect.catchTag("AlreadyExists", (cause) => new EmailTaken({ email, cause }))
    )
  }).pipe(ApiError.withContext("registering a user"))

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
  })

export const AuthenticationLive = Layer.effect(
  Authentication,
  Effect.map(SqlClient.SqlClient, (sql) => ({
    bearer: (bearer) =>
      Effect.gen(function* () {
        const token = Redacted.value(bearer)
        if (token === "") return yield* new Errors.Unauthenticated()
        const [user] = yield* Effect.orDie(
          sql<{ id: number }>`SELECT user AS id FROM sessions WHERE digest = ${digestOf(token)}`
        )
        return user ?? (yield* new Errors.InvalidToken())
      })
  }))
)
