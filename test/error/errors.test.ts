import { Schemas, version } from "#harness"
import { Data, Duration, Effect, Equal, Match, Redacted, Schema } from "effect"
import { ApiError, Errors, Format, Wire } from "effect-errdetail"
import { expect, it, onTestFinished, vi } from "vitest"
import { EmailTaken, secret } from "../harness/support.js"

const define = (tag, options) => class extends ApiError.define()(tag, { kind: "Conflict", ...options }) {}
const hasStack = (error) => /\n\s+at /.test(error.stack)

it("has a ready class for each of the 37 kinds", () => {
  const byStatus = {}
  for (const [name, Class] of Object.entries(Errors)) {
    const error = new Class()
    expect([error._tag, error.kind, error.name, Schema.isSchema(Class)]).toEqual([name, name, name, true])
    byStatus[error.status] = [...(byStatus[error.status] ?? []), name + (error.retryable ? "*" : "")].sort()
  }
  expect(
    Object.entries(byStatus)
      .map((row) => row.flat().join(" "))
      .join("; ")
  ).toBe(
    "400 BadRequest Duplicate FailedPrecondition InvalidArgument InvalidFormat InvalidJson OutOfRange Required; " +
      "401 ExpiredToken InvalidToken Unauthenticated; 402 PaymentRequired; 403 PermissionDenied; 404 NotFound; " +
      "405 MethodNotAllowed; 406 NotAcceptable; 408 RequestTimeout*; 409 Aborted* AlreadyExists Conflict; 410 Removed; " +
      "411 LengthRequired; 412 PreconditionFailed; 413 PayloadTooLarge; 415 UnsupportedMediaType; 422 UnprocessableEntity; " +
      "423 Locked; 429 ResourceExhausted*; 499 Cancelled; 500 DataCorrupted Internal Unknown; 501 NotImplemented; " +
      "502 BadGateway*; 503 Maintenance* Unavailable*; 504 DeadlineExceeded*"
  )
})

it("an error is a Data.TaggedError that Effect can yield, catch and match", () => {
  const error = new EmailTaken({
    email: "a@b.c",
    retryAfter: "2 seconds",
    details: [{}, { code: "", field: "email", meta: {} }]
  })
  expect([error instanceof EmailTaken, error instanceof Data.Error, error instanceof Errors.AlreadyExists]).toEqual([
    true,
    true,
    false
  ])
  expect(error).toMatchObject({
    status: 409,
    code: "EMAIL_TAKEN",
    title: "already exists",
    category: "client_error",
    retryable: false
  })
  expect([error.details, Duration.toMillis(error.retryAfter)]).toEqual([[{ field: "email" }], 2000])
  const failing = Effect.gen(function* () {
    return yield* error
  })
  expect(Effect.runSync(Effect.catchTag(failing, "EmailTaken", ({ email }) => Effect.succeed(email)))).toBe("a@b.c")
  expect(
    Match.value(error).pipe(
      Match.when({ kind: "AlreadyExists" }, () => "kind"),
      Match.orElse(() => "other")
    )
  ).toBe("kind")
})

it.each([
  ["HTTPError", "HTTP_ERROR"],
  ["S3BucketMissing", "S3_BUCKET_MISSING"],
  ["users/not-found", "USERS_NOT_FOUND"]
])("%s has the code %s", (tag, code) => {
  expect(define(tag).code).toBe(code)
})

it("takes a status that no kind has, and its other options", () => {
  expect(new (define("Blocked", { status: 451, code: "geo", title: "blocked", retryable: true }))()).toMatchObject({
    status: 451,
    code: "geo",
    title: "blocked",
    retryable: true,
    message: "Unavailable For Legal Reasons"
  })
})

const one = { a: Schema.String }
it.each([
  [{ kind: "NotFund" }, /"NotFund" is not a kind/],
  [{ status: 200 }, /from 400 to 599/],
  [{ status: 404 }, /belongs to the kind NotFound/],
  [{ fields: { status: Schema.String } }, /"status" has a reserved name/],
  [{ fields: { a: "string" } }, /"a" is not a Schema/],
  [{ fields: one, headers: { b: "X-B" } }, /"b" .* is not one of its fields/],
  [{ fields: one, headers: { a: "X A" } }, /cannot be sent as the header/],
  [{ fields: one, headers: { a: "Content-Length" } }, /cannot be sent as the header/],
  [{ fields: one, cookies: { a: { name: "a", path: "/; Secure" } } }, /invalid cookie attribute/],
  [{ fields: one, cookies: { a: "__Host-id" } }, /cookie __Host-id, which browsers take only with secure: true\./],
  [{ fields: one, cookies: { a: { name: "__secure-id", secure: false } } }, /only with secure: true/],
  [{ fields: one, cookies: { a: { name: "__Http-id", secure: true } } }, /only with httpOnly: true/],
  [
    { fields: one, cookies: { a: { name: "__Host-id", secure: true, domain: "a.example", path: "/a" } } },
    /only with no domain and the path "\/"/
  ],
  [{ fields: { ...one, b: Schema.String }, wireNames: { b: "a" } }, /shares the wire name/]
])("define refuses %j", (options, message) => {
  expect(() => define("Bad", options)).toThrow(message)
})

it("the constructor never throws, applies defaults and keeps only its fields", () => {
  for (const args of [null, { message: 1, details: "x", retryAfter: "soon" }, { details: [null, 1, { code: 2 }] }]) {
    expect({ ...new Errors.NotFound(args) }).toEqual({ _tag: "NotFound", message: "Not Found", details: [] })
  }
  const Named = define("Named", { fields: { name: Schema.String, plan: Schemas.withDefault(Schema.String, "free") } })
  expect(JSON.parse(Wire.encode(new Named({ name: "n", password: secret })).body).error.data).toEqual({
    name: "n",
    plan: "free"
  })
})

it.each([
  [
    "wireNames",
    () => ({
      fields: { errorCode: Schema.String, text: Schema.String },
      wireNames: { errorCode: "code", text: "message" }
    })
  ],
  ...(version === 3
    ? [
        [
          "fromKey",
          () => ({
            fields: Object.fromEntries(
              [
                ["errorCode", "code"],
                ["text", "message"]
              ].map(([name, key]) => [name, Schema.propertySignature(Schema.String).pipe(Schema.fromKey(key))])
            )
          })
        ]
      ]
    : [])
])("%s puts a reserved name on the wire", (_, options) => {
  const Legacy = define("Legacy", options())
  const error = new Legacy({ errorCode: "E1", text: "t", message: "m" })
  const response = Wire.encode(error, { format: Format.craftgo() })
  expect(JSON.parse(response.body)).toEqual({ code: "E1", message: "t" })
  expect(Wire.decode(response, { errors: [Legacy] })).toMatchObject({ _tag: "Legacy", errorCode: "E1", text: "t" })
  expect({ ...Schema.decodeSync(Legacy)(Schema.encodeSync(Legacy)(error)) }).toEqual({ ...error })
})

it("only a 5xx has a stack, unless that is turned on, and the global limit is left as it was", () => {
  const limit = Error.stackTraceLimit
  expect(
    [
      new Errors.NotFound(),
      new Errors.Internal(),
      ApiError.wrap(new Errors.Internal(), "c"),
      new (define("A", { stack: true }))()
    ].map(hasStack)
  ).toEqual([false, true, true, true])
  ApiError.captureStacks(true)
  onTestFinished(() => ApiError.captureStacks(false))
  expect([hasStack(new Errors.NotFound()), Error.stackTraceLimit]).toEqual([true, limit])
})

it("JSON, spreading and its Schema show nothing private", () => {
  const error = ApiError.wrap(
    new Errors.Internal({ cause: new Error(secret), details: [{ meta: { a: Redacted.make(secret) } }] }),
    secret
  )
  for (const view of [error, { ...error }, Schema.encodeSync(Errors.Internal)(error)])
    expect(JSON.stringify(view)).not.toMatch(/s3cr3t|stack|cause/)
})

it("equal errors are Equal", () => {
  const make = (field) => new EmailTaken({ email: "a", details: [{ field }] })
  expect([Equal.equals(make("a"), make("a")), Equal.equals(make("a"), make("b"))]).toEqual([true, false])
})

it("an error of a second copy of the package counts, and a look-alike does not", async () => {
  vi.resetModules()
  const second = await import("effect-errdetail")
  expect(second.Errors.NotFound).not.toBe(Errors.NotFound)
  expect(Wire.encode(ApiError.wrap(new second.Errors.NotFound(), "c")).status).toBe(404)
  expect(Wire.encode({ ...new Errors.NotFound(), status: 404, kind: "NotFound", code: "NOT_FOUND" }).status).toBe(500)
})

it("an error without a captured stack still has its first line", () => {
  const made = [new Errors.NotFound(), ApiError.wrap(new Errors.NotFound(), "c"), Wire.decode({ status: 404 })]
  expect(made.map((error) => error.stack.replace("\n    [context]: c", ""))).toEqual(
    Array(3).fill("NotFound: Not Found")
  )
})

it.each([
  [{ name: "__Host-id", secure: true }, "__Host-id=1; Path=/; Secure"],
  [{ name: "__Secure-id", secure: true, path: "/a" }, "__Secure-id=1; Path=/a; Secure"],
  [{ name: "__Hostel" }, "__Hostel=1; Path=/"]
])("the cookie %j keeps the promise of its name", (cookie, header) => {
  const Class = ApiError.define()("E", { kind: "Locked", fields: { a: Schema.String }, cookies: { a: cookie } })
  expect(Wire.encode(new Class({ a: "1" })).headers["set-cookie"]).toBe(header)
})
