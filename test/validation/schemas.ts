// Schemas that the two versions of Effect spell differently, beyond those of the harness.
import { Schemas, version } from "#harness"
import { Effect, Schema } from "effect"
import * as effect from "effect"
import { Detail } from "effect-errdetail"

const v3 = {
  redacted: (schema) => Schema.Redacted(schema),
  json: (schema) => Schema.parseJson(schema),
  tuple: (...elements) => Schema.Tuple(...elements),
  renamed: (name, key, schema) => Schema.Struct({ [name]: Schema.propertySignature(schema).pipe(Schema.fromKey(key)) }),
  /** A struct whose fields are `[name, name on the wire, schema]`. */
  renaming: (...fields) =>
    Schema.Struct(
      Object.fromEntries(
        fields.map(([name, key, schema]) => [name, Schema.propertySignature(schema).pipe(Schema.fromKey(key))])
      )
    ),
  transform: (from, to, decode) => Schema.transform(from, to, { strict: false, decode, encode: (value) => value }),
  lookUp: (check) => Schema.String.pipe(Schema.filterEffect((value) => Effect.sync(() => check(value)))),
  pointing: (schema, path) => schema.pipe(Schema.filter(() => ({ path, message: "Refused" }))),
  sets: { Set: Schema.ReadonlySet, HashSet: Schema.HashSet, Chunk: Schema.Chunk },
  maps: {
    Map: (key, value) => Schema.ReadonlyMap({ key, value }),
    HashMap: (key, value) => Schema.HashMap({ key, value })
  },
  described: (description) => Schema.String.pipe(Schema.filter(() => false, { description })),
  describedPattern: (description) => Schema.String.pipe(Schema.pattern(/^[a-z]+$/, { description })),
  documented: (schema, description) => schema.annotations({ description }),
  dateTime: Schema.DateTimeUtc,
  url: Schema.URL,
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
  renaming: (...fields) =>
    Schema.Struct(Object.fromEntries(fields.map(([name, , schema]) => [name, schema]))).pipe(
      Schema.encodeKeys(Object.fromEntries(fields.map(([name, key]) => [name, key])))
    ),
  transform: (from, to, decode) =>
    from.pipe(Schema.decodeTo(to, effect.SchemaTransformation.transform({ decode, encode: (value) => value }))),
  lookUp: (check) =>
    Schema.String.pipe(
      Schema.decode({
        decode: effect.SchemaGetter.checkEffect((value) => Effect.sync(() => check(value))),
        encode: effect.SchemaGetter.passthrough()
      })
    ),
  pointing: (schema, path) => schema.check(Schema.makeFilter(() => ({ path, issue: "Refused" }))),
  sets: { Set: Schema.ReadonlySet, HashSet: Schema.HashSet, Chunk: Schema.Chunk },
  maps: { Map: Schema.ReadonlyMap, HashMap: Schema.HashMap },
  described: (description) => Schema.String.check(Schema.makeFilter(() => false, { description })),
  describedPattern: (description) => Schema.String.check(Schema.isPattern(/^[a-z]+$/, { description })),
  documented: (schema, description) => schema.annotate({ description }),
  dateTime: Schema.DateTimeUtcFromString,
  url: Schema.URLFromString,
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

export const MoreSchemas = version === 3 ? v3 : v4

export const detailsOf = (schema, input, options?) => Detail.fromParseError(Schemas.failureOf(schema, input), options)

/** Each detail as `field: reason`. */
export const advice = (schema, input) => detailsOf(schema, input).map(({ field = "", reason }) => `${field}: ${reason}`)
