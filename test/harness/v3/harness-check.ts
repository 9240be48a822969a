// What the tests of checkApi need beyond the harness. This is the side of Effect 3.
import { HttpApiMiddleware, HttpApiSchema, HttpApiSecurity, Multipart } from "@effect/platform"
import { Effect, Layer, Redacted, Schema } from "effect"

export const bodies = {
  form: (schema) => schema.pipe(HttpApiSchema.withEncoding({ kind: "UrlParams" })),
  text: (schema) => schema.pipe(HttpApiSchema.withEncoding({ kind: "Text" })),
  bytes: HttpApiSchema.Uint8Array(),
  multipart: (fields) => HttpApiSchema.Multipart(Schema.Struct({ file: Multipart.SingleFileSchema, ...fields }))
}

export const schemas = {
  checkedBy: (check) => Schema.String.pipe(Schema.filterEffect(check)),
  renamed: Schema.Struct({ given: Schema.propertySignature(Schema.NonEmptyString).pipe(Schema.fromKey("given_name")) }),
  builtIn: {
    date: Schema.Date,
    dateTime: Schema.DateTimeUtc,
    decimal: Schema.BigDecimal,
    big: Schema.BigInt.pipe(Schema.betweenBigInt(1000n, 1010n)),
    url: Schema.URL,
    ulid: Schema.ULID,
    duration: Schema.DurationFromMillis,
    option: Schema.OptionFromNullOr(Schema.UUID),
    secret: Schema.Redacted(Schema.String.pipe(Schema.minLength(12))),
    bytes: Schema.Uint8ArrayFromBase64,
    json: Schema.parseJson(Schema.Struct({ n: Schema.Int })),
    template: Schema.TemplateLiteral("user_", Schema.Number),
    page: Schema.NumberFromString.pipe(Schema.int(), Schema.between(500, 510)),
    trimmed: Schema.Trim.pipe(Schema.minLength(3)),
    step: Schema.Number.pipe(Schema.multipleOf(250), Schema.positive()),
    old: Schema.Date.pipe(Schema.betweenDate(new Date("1900-01-01"), new Date("1901-01-01"))),
    tuple: Schema.Tuple(Schema.String, Schema.Int),
    set: Schema.ReadonlySet(Schema.Int),
    anything: Schema.Unknown
  }
}

/** Security middleware of one scheme. `isValid` is given the token, the key or the password. */
export const guard = (scheme, failure, isValid) => {
  class Auth extends HttpApiMiddleware.Tag()("Auth", { failure, security: { scheme: scheme(HttpApiSecurity) } }) {}
  const check = (given) => (isValid(Redacted.value(given.password ?? given)) ? Effect.void : Effect.fail(new failure()))
  return { tag: Auth, layer: Layer.succeed(Auth, { scheme: check }) }
}
