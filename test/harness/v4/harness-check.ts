// What the tests of checkApi need beyond the harness. This is the side of Effect 4.
import { Effect, Layer, Redacted, Schema, SchemaGetter } from "effect"
import { Multipart } from "effect/http"
import { HttpApiMiddleware, HttpApiSchema, HttpApiSecurity } from "effect/http-api"

export const bodies = {
  form: (schema) => schema.pipe(HttpApiSchema.asFormUrlEncoded()),
  text: (schema) => schema.pipe(HttpApiSchema.asText()),
  bytes: Schema.Uint8Array.pipe(HttpApiSchema.asUint8Array()),
  multipart: (fields) =>
    Schema.Struct({ file: Multipart.SingleFileSchema, ...fields }).pipe(HttpApiSchema.asMultipart())
}

export const schemas = {
  checkedBy: (check) =>
    Schema.String.pipe(Schema.decode({ decode: SchemaGetter.checkEffect(check), encode: SchemaGetter.passthrough() })),
  renamed: Schema.Struct({ given: Schema.NonEmptyString }).pipe(Schema.encodeKeys({ given: "given_name" })),
  builtIn: {
    date: Schema.Date,
    dateTime: Schema.DateTimeUtc,
    decimal: Schema.BigDecimal,
    big: Schema.BigInt.check(Schema.isBetweenBigInt({ minimum: 1000n, maximum: 1010n })),
    url: Schema.URL,
    ulid: Schema.String.check(Schema.isULID()),
    duration: Schema.Duration,
    option: Schema.Option(Schema.String.check(Schema.isUUID())),
    secret: Schema.Redacted(Schema.String.check(Schema.isMinLength(12))),
    bytes: Schema.Uint8Array,
    json: Schema.fromJsonString(Schema.Struct({ n: Schema.Int })),
    template: Schema.TemplateLiteral(["user_", Schema.Number]),
    page: Schema.FiniteFromString.check(Schema.isInt(), Schema.isBetween({ minimum: 500, maximum: 510 })),
    trimmed: Schema.Trim.check(Schema.isMinLength(3)),
    step: Schema.Number.check(Schema.isMultipleOf(250), Schema.isGreaterThan(0)),
    old: Schema.Date.check(Schema.isBetweenDate({ minimum: new Date("1900-01-01"), maximum: new Date("1901-01-01") })),
    tuple: Schema.Tuple([Schema.String, Schema.Int]),
    set: Schema.ReadonlySet(Schema.Int),
    anything: Schema.Unknown
  }
}

/** Security middleware of one scheme. `isValid` is given the token, the key or the password. */
export const guard = (scheme, error, isValid) => {
  class Auth extends HttpApiMiddleware.Service()("Auth", { error, security: { scheme: scheme(HttpApiSecurity) } }) {}
  const check = (app, { credential }) =>
    isValid(Redacted.value(credential.password ?? credential)) ? app : Effect.fail(new error())
  return { tag: Auth, layer: Layer.succeed(Auth, { scheme: check }) }
}
