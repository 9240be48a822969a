// `HttpApiSchema.encodeToWithHeaders` leaves an annotation on its schema, which Effect 4.0 has no public way to read.
import * as HttpApiSchema from "effect/http-api/HttpApiSchema"
import { isObject } from "effect/Predicate"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { once } from "../../wire/cached.js"

/** The annotation's key is private, so it is found on a sample, as the one whose value holds the body's schema. */
const annotationKeys = /* @__PURE__ */ once((): ReadonlyArray<string> => {
  const body = Schema.String
  const { ast } = HttpApiSchema.encodeToWithHeaders(
    { body, headers: {} },
    { decode: () => "", encode: () => ({ body: "", headers: {} }) }
  )(body)
  return Object.entries(ast.annotations ?? {}).flatMap(([key, value]) =>
    isObject(value) && Object.values(value).includes(body) ? [key] : []
  )
})

/** Whether `encodeToWithHeaders` made this schema, or `undefined` if this release of Effect does not let us tell. */
export const encodesToHeaders = (ast: AST.AST): boolean | undefined => {
  const [key] = annotationKeys()
  return key === undefined ? undefined : AST.resolveAt(key)(ast) !== undefined
}

/** Has HttpApiClient decode with all of a response's headers. `encodeToWithHeaders` takes only a fixed list. */
export const withAllHeaders = (schema: Schema.Top): Schema.Top => {
  const [key] = annotationKeys()
  if (key === undefined) return schema
  const headersCodec = Schema.Record(Schema.String, Schema.String)
  return schema.annotate({ [key]: { ...AST.resolveAt<object>(key)(schema.ast), headersCodec } })
}
