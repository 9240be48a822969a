// Sorts the errors that an endpoint declares on Effect 4. HttpApiBuilder sends a whole union under one status, while each
// of our errors, and each that is adopted into a format, has its own. So a union is split for those, and what is left of
// it is declared so that HttpApiBuilder answers as it did.
import type * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiMiddleware from "effect/http-api/HttpApiMiddleware"
import * as HttpApiSchema from "effect/http-api/HttpApiSchema"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { classOfAst } from "../error/encoded.js"
import { schemaOf } from "../error/errorSchemas.js"
import { changedStatus } from "./binding.js"

export type Reflected = Parameters<Parameters<typeof HttpApi.reflect>[1]["onEndpoint"]>[0]

export interface Declared {
  readonly schema: Schema.Top
  readonly status: number
}

/** `HttpApiSchema.status` may use `annotateKey`, which puts the status into the AST's `context`. */
const statusOf = (ast: AST.AST): number | undefined =>
  AST.resolveAt<number>("httpApiStatus")(ast) ?? (ast.context?.annotations?.httpApiStatus as number | undefined)

export const holdsOurs = (ast: AST.AST): boolean =>
  classOfAst(ast) !== undefined || (ast._tag === "Union" && ast.types.some(holdsOurs))

/** A member without a status has its union's. If HttpApiBuilder is to write it, that status is put on its schema. */
const declaredMember = (union: Declared, ast: AST.AST): Declared => {
  const schema = Schema.make<Schema.Top>(ast)
  const status = statusOf(ast) ?? union.status
  const inherits = holdsOurs(union.schema.ast) && !holdsOurs(ast) && status !== (statusOf(ast) ?? 500)
  return { schema: inherits ? schema.pipe(HttpApiSchema.status(status)) : schema, status }
}

/** Takes apart the unions that hold an error which we send, since each member has a status of its own. */
export const splitUnion = (declared: Declared, adopt: boolean): ReadonlyArray<Declared> => {
  const { ast } = declared.schema
  const Class = classOfAst(ast)
  const status = statusOf(ast) ?? declared.status
  if (Class !== undefined && status !== Class.status) throw changedStatus(Class, status)
  return ast._tag === "Union" && (holdsOurs(ast) || (adopt && ast.encoding === undefined))
    ? ast.types.flatMap((member) => splitUnion(declaredMember(declared, member), adopt))
    : [declared]
}

/** A union without our errors. It keeps its annotations, such as its encoding. */
const withoutOurClasses = (ast: AST.AST): ReadonlyArray<Schema.Top> => {
  if (!holdsOurs(ast)) return [Schema.make(ast)]
  const rest = ast._tag === "Union" ? ast.types.flatMap(withoutOurClasses) : []
  return rest.length === 0 ? [] : [Schema.Union(rest).annotate(ast.annotations ?? {})]
}

/** A declared error less our classes, under its declared status. Under `Format.tagged`, HttpApiBuilder writes all of it. */
export const asOnStock = (declared: Declared): ReadonlyArray<Declared> =>
  holdsOurs(declared.schema.ast)
    ? withoutOurClasses(declared.schema.ast).map((rest) => ({
        ...declared,
        schema: rest.pipe(HttpApiSchema.status(declared.status))
      }))
    : [declared]

/** `HttpApi.reflect` groups errors by status, while HttpApiBuilder takes the first declared that encodes a value. */
export const inDeclaredOrder = ({ endpoint, errors }: Reflected): ReadonlyArray<Declared> => {
  const listed = [...errors].flatMap(([status, schemas]) => schemas.map((schema) => ({ schema, status })))
  if (errors.size < 2) return listed
  const ofMiddlewares = [...endpoint.middlewares].flatMap((key) => [...(key as HttpApiMiddleware.AnyService).error])
  const order: ReadonlyArray<unknown> = [...endpoint.error, ...ofMiddlewares]
  // `reflect` lists a middleware's error as the result of `Schema.toCodecJson`, whose `schema` is the declared one.
  // The shift turns the -1 of an error that is not found into the last rank.
  const rank = ({ schema }: Declared) =>
    order.indexOf(order.includes(schema) ? schema : Reflect.get(schema, "schema")) >>> 0
  return listed.sort((a, b) => rank(a) - rank(b))
}

/** The schema that tells an error's values from others. That of `HttpApiSchema.WithHeaders` would take any body. */
export const schemaOfValues = (schema: Schema.Top) =>
  schemaOf(
    HttpApiSchema.isWithHeaders(schema) ? Schema.Struct({ body: schema.schema, headers: schema.headers }) : schema
  )
