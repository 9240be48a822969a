// Schemas that the two versions of Effect spell differently, beyond those of the harness.
import { S, version } from "#harness"
import { Effect, Schema } from "effect"
import * as effect from "effect"
import { Detail } from "effect-errdetail"

const v3 = {
  redacted: (schema) => Schema.Redacted(schema),
  json: (schema) => Schema.parseJson(schema),
  tuple: (...elements) => Schema.Tuple(...elements),
  renamed: (name, key, schema) => Schema.Struct({ [name]: Schema.propertySignature(schema).pipe(Schema.fromKey(key)) }),
  withMessage: (schema, message) => schema.annotations({ message: () => message }),
  checkEffect: (schema, outcome) => schema.pipe(Schema.filterEffect(() => Effect.succeed(outcome))),
  refusing: (message) =>
    Schema.transformOrFail(Schema.String, Schema.Number, {
      decode: (input, _, ast) => Effect.fail(new effect.ParseResult.Type(ast, input, message)),
      encode: (number) => Effect.succeed(String(number))
    }),
  blaming: (schema, key, message) => schema.pipe(Schema.filter(() => ({ path: [key], message }))),
  maxLength: (length) => Schema.String.pipe(Schema.maxLength(length)),
  greaterThan: (bound) => Schema.Number.pipe(Schema.greaterThan(bound)),
  after: (date) => Schema.Date.pipe(Schema.greaterThanDate(date)),
  bigintBelow: (bound) => Schema.BigInt.pipe(Schema.lessThanBigInt(bound))
}

const v4 = {
  redacted: (schema) => Schema.RedactedFromValue(schema),
  json: (schema) => Schema.fromJsonString(schema),
  tuple: (...elements) => Schema.Tuple(elements),
  renamed: (name, key, schema) => Schema.Struct({ [name]: schema }).pipe(Schema.encodeKeys({ [name]: key })),
  withMessage: (schema, message) => schema.annotate({ message }),
  checkEffect: (schema, outcome) =>
    schema.pipe(
      Schema.decode({
        decode: effect.SchemaGetter.checkEffect(() => Effect.succeed(outcome)),
        encode: effect.SchemaGetter.passthrough()
      })
    ),
  refusing: (message) =>
    Schema.String.pipe(
      Schema.decodeTo(Schema.Number, {
        decode: effect.SchemaGetter.transformEffect(() =>
          Effect.fail(new effect.SchemaIssue.InvalidValue({ message }))
        ),
        encode: effect.SchemaGetter.String()
      })
    ),
  blaming: (schema, key, issue) => schema.check(Schema.makeFilter(() => ({ path: [key], issue }))),
  maxLength: (length) => Schema.String.check(Schema.isMaxLength(length)),
  greaterThan: (bound) => Schema.Number.check(Schema.isGreaterThan(bound)),
  after: (date) => Schema.DateFromString.check(Schema.isGreaterThanDate(date)),
  bigintBelow: (bound) => Schema.BigIntFromString.check(Schema.isLessThanBigInt(bound))
}

export const M = version === 3 ? v3 : v4

export const detailsOf = (schema, input, options?) => Detail.fromParseError(S.failureOf(schema, input), options)

/** Each detail as `field: reason`. */
export const advice = (schema, input) => detailsOf(schema, input).map(({ field = "", reason }) => `${field}: ${reason}`)
