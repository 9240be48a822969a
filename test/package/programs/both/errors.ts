// The compile-time promises about errors. Everything is exported, so that `declaration` has to name its type.
import { Duration, Effect, Match, Schema } from "effect"
import { ApiError, Detail, Errors, Format, type HttpErrors, Wire } from "effect-errdetail"
import { fieldErrors, parseError } from "effect-errdetail/plain"
import {
  arbitraryCause,
  arbitraryDetail,
  arbitraryError,
  assertFailure,
  assertResponse
} from "effect-errdetail/testing"
import { type FailureOf, same } from "./types.js"

export class EmailTaken extends ApiError.define<EmailTaken>()("EmailTaken", {
  kind: "AlreadyExists",
  fields: { email: Schema.String, existingId: Schema.optional(Schema.String) }
}) {}

export class SlowDown extends ApiError.define<SlowDown>()("SlowDown", {
  kind: "ResourceExhausted",
  fields: { left: Schema.optional(Schema.Number), ticket: Schema.optional(Schema.String) },
  headers: { left: "X-Left" },
  cookies: { ticket: { name: "ticket", maxAge: "1 minute" } }
}) {}

export const notFound = new Errors.NotFound()
export const taken = new EmailTaken({ email: "a@b.c", retryAfter: Duration.seconds(1), cause: notFound })
export const slow = new SlowDown()
same<typeof notFound._tag, "NotFound">()
same<[typeof taken._tag, typeof taken.kind, typeof taken.email], ["EmailTaken", "AlreadyExists", string]>()

export const fromText = new Errors.NotFound("No such shelf")
export const withRest = [new Errors.Internal("Not saved", { cause: 1 }), new Errors.Internal("Not saved", new Error())]
export const fromCaught = new Errors.Internal(Object.assign(new Error(), { details: "as gRPC has them" }))
export const withFieldsOfCaught = new EmailTaken(Object.assign(new Error(), { email: "a@b.c" }))
export const spread = (args: ConstructorParameters<typeof Errors.NotFound>[0]) => new Errors.NotFound({ ...args })
export const { define, match } = ApiError
export const kindOfOwnClass = <K extends ApiError.Kind>(kind: K): K => {
  class Own extends ApiError.define<Own>()("Own", { kind }) {}
  return new Own().kind
}

const sized = (size = 21) => "n".repeat(size)
export const layerOptions: ReadonlyArray<HttpErrors.LayerOptions> = [
  { requestId: (request) => request.headers["x-trace"], language: (request) => request.cookies["lang"] },
  { requestId: sized },
  { requestId: () => "one" }
]

export const mistakes = () => {
  // @ts-expect-error A mistyped kind.
  ApiError.define<Error>()("A", { kind: "NotFund" })
  // @ts-expect-error A reserved field name.
  ApiError.define<Error>()("A", { kind: "NotFound", fields: { status: Schema.String } })
  // @ts-expect-error A header that is no field.
  ApiError.define<Error>()("A", { kind: "NotFound", fields: { a: Schema.String }, headers: { b: "X-B" } })
  // @ts-expect-error A missing field.
  new EmailTaken({})
  // @ts-expect-error No argument, with a required field.
  new EmailTaken()
  // @ts-expect-error A message alone, with a required field.
  new EmailTaken("Taken")
  // @ts-expect-error An Error that lacks a required field.
  new EmailTaken(new Error())
  // @ts-expect-error What was caught may be a string, which would be sent.
  new Errors.Internal(taken as unknown)
  // @ts-expect-error A field that the class does not have.
  new Errors.NotFound({ email: "a@b.c" })
  // @ts-expect-error A kind without a case.
  ApiError.match(taken as EmailTaken | SlowDown, { Conflict: () => 1 })
  // @ts-expect-error A case that is no kind.
  ApiError.match(taken, { Conflict: () => 1, Conflct: () => 1 })
  // @ts-expect-error Anything may be foreign.
  ApiError.match(taken as unknown, { Conflict: () => 1 })
  // @ts-expect-error A tag that the effect cannot fail with.
  Effect.catchTag(Effect.fail(taken), "NotFound", () => Effect.void)
}

export const register = (email: string) =>
  Effect.gen(function* () {
    if (email === "") return yield* new Errors.NotFound()
    if (email === "slow") return yield* new SlowDown()
    if (email === "taken") return yield* new EmailTaken({ email })
    return email.length
  })
same<FailureOf<ReturnType<typeof register>>, Errors.NotFound | SlowDown | EmailTaken>()

export const caught = register("").pipe(
  ApiError.withContext("registering"),
  ApiError.retry({ times: 1 }),
  Effect.catchTag("EmailTaken", (error) => Effect.succeed(error.email)),
  Effect.catchTags({ SlowDown: (error) => Effect.succeed(error.left) })
)
same<FailureOf<typeof caught>, Errors.NotFound>()

export const foreign = ApiError.withContext(Effect.fail(taken as EmailTaken | "foreign"), "context")
same<FailureOf<typeof foreign>, EmailTaken | Errors.Unknown>()

export const wrapped = ApiError.wrap(taken, "context")
export const combined = ApiError.combine(taken, notFound)
export const forwarded = Effect.catchTag(register(""), "EmailTaken", ApiError.forward)
same<[typeof wrapped, typeof combined], [EmailTaken, EmailTaken | Errors.NotFound]>()

export const tuple = ApiError.validate([Effect.succeed("a" as string), register("")])
export const record = ApiError.validate({ name: Effect.succeed("a" as string), id: register("") })
export const list = ApiError.validate(["a"].map(register))
export const values: Effect.Effect<
  [[string, number], { name: string; id: number }, Array<number>],
  Errors.NotFound | SlowDown | EmailTaken
> = Effect.all([tuple, record, list])
same<FailureOf<typeof record>, Errors.NotFound | SlowDown | EmailTaken>()

export const byKind = (error: EmailTaken | Errors.NotFound) =>
  ApiError.match(error, { Conflict: (each) => each.email, NotFound: () => 404 })
same<ReturnType<typeof byKind>, string | number>()
export const piped = Effect.mapError(
  register(""),
  ApiError.match({ AlreadyExists: (each) => each.email, orElse: (each) => each._tag })
)
same<FailureOf<typeof piped>, string>()

export const byTag = Match.type<EmailTaken | Errors.NotFound>().pipe(
  Match.tag("EmailTaken", (error) => error.email),
  Match.tag("NotFound", (error) => error.code),
  Match.exhaustive
)
export const byClass = (error: unknown) => (error instanceof EmailTaken ? error.email : undefined)

export const encoded = Schema.encodeSync(EmailTaken)(taken)
export const decoded: EmailTaken = Schema.decodeSync(EmailTaken)(encoded)
export const details: ReadonlyArray<Detail.Detail> = taken.details
export const Holder = Schema.Struct({ error: EmailTaken, details: Schema.Array(Detail.Detail) })

export const format = Format.make({
  name: "own",
  mediaType: "application/json",
  write: ({ type, details }) => ({ code: type.code, details }),
  read: () => undefined
})
export const formats = [Format.problem(), format]
export const response = Wire.encode(taken, { format: formats })
export const web = new Response(response.body, response)
export const read = Wire.decode(response, { errors: [EmailTaken] })
same<typeof read, EmailTaken | Errors.Any>()
export const plain = parseError(response)
export const messages = [fieldErrors(plain), fieldErrors(read)]

export const arbitraries = [
  arbitraryDetail(),
  arbitraryCause(),
  arbitraryError(),
  arbitraryError(EmailTaken).map((error) => error.email)
]
export const asserted: Effect.Effect<EmailTaken> = assertFailure(register("taken"), EmailTaken, { email: "taken" })
export const answered = (): Promise<EmailTaken> => assertResponse(web, EmailTaken)
