// The error schemas of a bound endpoint on Effect 3. `HttpApiClient.make` decodes with them. They cannot encode, since
// HttpApiBuilder would otherwise answer the first failure of a Cause before the layer has seen the rest.
import * as HttpApiSchema from "@effect/platform/HttpApiSchema"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { cached } from "../wire/cached.js"
import type { Endpoint } from "./endpoint.js"
import type { StatusReader, StatusSchemas } from "./statusReaders.js"

/**
 * The type side of such a schema. Effect picks a union's members by their literal fields, and no error has this one. So
 * HttpApiBuilder's union of all errors refuses a value in one step, however many members it has.
 */
const neverEncoded = Schema.declare((_): _ is unknown => true, {
  [AST.SurrogateAnnotationId]: Schema.Struct({ "answered by HttpErrors.layer": Schema.Literal(true) }).ast
})

const decodeOnly = <A>(
  from: Schema.Schema<A>,
  read: (value: A) => Option.Option<unknown>,
  annotations: AST.Annotations
): AST.AST =>
  new AST.Transformation(
    from.ast,
    neverEncoded.ast,
    new AST.FinalTransformation(
      (value, _, ast) => ParseResult.fromOption(read(value), () => new ParseResult.Type(ast, value)),
      (error, _, ast) => ParseResult.fail(new ParseResult.Forbidden(ast, error, "HttpErrors.layer answers this error"))
    ),
    annotations
  )

const foreignMember = /* @__PURE__ */ cached((ast: AST.AST): AST.AST =>
  decodeOnly(
    Schema.make(ast),
    Option.some,
    HttpApiSchema.extractAnnotations({ ...(AST.isTransformation(ast) && ast.to.annotations), ...ast.annotations })
  )
)

const bytes = Schema.Uint8ArrayFromSelf.annotations({ jsonSchema: { type: "string" } })

export const ourMember = ({ status, read }: StatusReader): AST.AST =>
  decodeOnly(bytes, read, {
    [HttpApiSchema.AnnotationStatus]: status,
    [HttpApiSchema.AnnotationEncoding]: { kind: "Uint8Array", contentType: "application/octet-stream" }
  })

/** `foreign` are the declared errors that are not ours, and `written` has those that HttpApiBuilder writes. */
export const clientErrors = (
  endpoint: Endpoint,
  foreign: ReadonlyArray<AST.AST>,
  written: ReadonlyArray<AST.AST>,
  ourMembers: StatusSchemas<AST.AST>
): ReadonlyArray<AST.AST> => {
  const isWithoutError = (status: number) => endpoint.statusesWithoutError.includes(status)
  const own = foreign.filter((ast) => written.includes(ast) || isWithoutError(HttpApiSchema.getStatusErrorAST(ast)))
  const ours = endpoint.classes.filter(
    (Class) => !isWithoutError(Class.status) || !endpoint.adopted.some((each) => each.Class === Class)
  )
  // An error without content decodes from any JSON, also from our answer to an unknown route.
  const empty = own.filter(HttpApiSchema.getEmptyDecodeable).map(HttpApiSchema.getStatusErrorAST)
  const statuses = new Set([...ours.map(({ status }) => status), ...empty.filter((status) => status === 404)])
  const [before, after] = ourMembers(endpoint, [...statuses])
  return [...before, ...own.map(foreignMember), ...after]
}
