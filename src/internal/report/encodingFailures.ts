// When a declared error fails its own schema, its fields are data that a schema has refused, and must stay out of the
// log. This remembers why the encoding failed, so that redact.ts can log the paths in place of the error.
import * as Effect from "effect/Effect"
import { hasProperty, isObject } from "effect/Predicate"
import * as Schema from "effect/Schema"
import type { ParseOptions } from "effect/SchemaAST"
import { type AnySchema, encodingFailure } from "../error/errorSchemas.js"
import { attempt } from "../wire/attempt.js"

const failures = new WeakMap<object, unknown>()

export const noteEncodingFailure = (error: unknown, failure: unknown): void => {
  if (isObject(error)) failures.set(error, failure)
}

/** What encoding a declared error has failed with. */
export const encodingFailureOf = (error: object): unknown => failures.get(error)

/** The first schema that declares an error and can also encode it. */
export const schemaThatEncodes = (
  schemas: ReadonlyArray<AnySchema>,
  error: unknown,
  options?: ParseOptions
): Effect.Effect<AnySchema | undefined> => {
  const fits = (schema: AnySchema) => attempt(() => Schema.is(schema)(error))
  // With the parse option `disableChecks` of Effect 4, a schema also encodes a value that fails its checks.
  const skipsChecks = hasProperty(options, "disableChecks") && options.disableChecks === true
  const index = schemas.findIndex((each) => skipsChecks || fits(each))
  const schema = index < 0 ? undefined : schemas[index]
  if (schema === undefined) return Effect.succeed(undefined)
  return Effect.flatMap(encodingFailure(schema, error, options), (failure) => {
    if (failure === undefined) return Effect.succeed(schema)
    if (fits(schema)) noteEncodingFailure(error, failure)
    return schemaThatEncodes(schemas.slice(index + 1), error, options)
  })
}
