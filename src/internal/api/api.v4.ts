import * as Context from "effect/Context"
import * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import type * as HttpApiGroup from "effect/http-api/HttpApiGroup"
import * as HttpApiMiddleware from "effect/http-api/HttpApiMiddleware"
import * as HttpApiSchema from "effect/http-api/HttpApiSchema"
import * as OpenApi from "effect/http-api/OpenApi"
import * as HttpMethod from "effect/http/HttpMethod"
import * as Option from "effect/Option"
import { isNotUndefined } from "effect/Predicate"
import * as Record from "effect/Record"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { classOfAst } from "../error/encoded.js"
import { schemaOf } from "../error/errorSchemas.js"
import type { InvalidArgument } from "../error/ready.js"
import { type Document, operationsOf } from "../openapi/openApi.js"
import { ownParseOptions, type PartKind } from "../request/parseOptions.js"
import { isEmpty } from "../wire/json.js"
import { essence } from "../wire/mediaType.js"
import { adopter } from "./adoption/adopt.js"
import { type Adopted, hasOwnBodies } from "./adoption/adopted.js"
import { foreignSchemaOf } from "./adoption/readForeign.js"
import { withAllHeaders } from "./adoption/withHeaders.js"
import { changedStatus, openApiTransform, type Rewrite, copyWith } from "./binding.js"
import { type Endpoint, type EndpointFacts, type Implied, type Input, toEndpoint } from "./endpoint.js"
import { bindEventStream, carrierType } from "./eventStreams.js"
import { Innermost, Outermost } from "./middlewareKeys.js"
import type { ApiOptions } from "./options.js"
import { refuseUnreadableParts } from "./parts.js"
import { Plan } from "./plan.js"
import { type StatusReader, statusSchemas } from "./statusReaders.js"
import { PartKey, partsIn, unbind } from "./unbind.js"

/** What a bound API's handlers need in order to be built. `HttpErrors.layer` provides it. */
export interface ErrorLayer<out Invalid = InvalidArgument> {
  readonly "~effect/http-api/HttpApiMiddleware": {
    readonly provides: never
    readonly requires: never
    readonly error: Schema.Codec<Implied<Invalid>, unknown>
    readonly clientError: never
    readonly requiredForClient: false
  }
}

/** The type of `HttpErrors.api`. */
export type Bind = <Id extends string, Groups extends HttpApiGroup.Constraint, Invalid = InvalidArgument>(
  api: HttpApi.HttpApi<Id, Groups>,
  options?: ApiOptions<Invalid>
) => HttpApi.HttpApi<Id, HttpApiGroup.AddMiddleware<Groups, ErrorLayer<Invalid>>>

export type AnyApi = HttpApi.Top

type Reflected = Parameters<Parameters<typeof HttpApi.reflect>[1]["onEndpoint"]>[0]

interface Declared {
  readonly schema: Schema.Top
  readonly status: number
}

/** Some releases of `HttpApiSchema.status` annotate the key, and not the schema. */
const statusOf = (ast: AST.AST): number | undefined =>
  AST.resolveAt<number>("httpApiStatus")(ast) ?? (ast.context?.annotations?.httpApiStatus as number | undefined)

const holdsOurs = (ast: AST.AST): boolean =>
  classOfAst(ast) !== undefined || (ast._tag === "Union" && ast.types.some(holdsOurs))

/** A member of a union. One that is not ours and has no status takes the union's, where HttpApiBuilder will see it. */
const memberOf = (union: Declared, ast: AST.AST): Declared => {
  const schema = Schema.make<Schema.Top>(ast)
  const status = statusOf(ast) ?? union.status
  const inherits = holdsOurs(union.schema.ast) && !holdsOurs(ast) && status !== (statusOf(ast) ?? 500)
  return { schema: inherits ? schema.pipe(HttpApiSchema.status(status)) : schema, status }
}

/** Takes apart the unions that hold an error which we send, since each member has a status of its own. */
const membersOf = (declared: Declared, adopt: boolean): ReadonlyArray<Declared> => {
  const { ast } = declared.schema
  const Class = classOfAst(ast)
  const status = statusOf(ast) ?? declared.status
  if (Class !== undefined && status !== Class.status) throw changedStatus(Class, status)
  return ast._tag === "Union" && (holdsOurs(ast) || (adopt && ast.encoding === undefined))
    ? ast.types.flatMap((member) => membersOf(memberOf(declared, member), adopt))
    : [declared]
}

/** A union without our errors. It keeps its annotations, such as its encoding. */
const foreignPartOf = (ast: AST.AST): ReadonlyArray<Schema.Top> => {
  if (!holdsOurs(ast)) return [Schema.make(ast)]
  const rest = ast._tag === "Union" ? ast.types.flatMap(foreignPartOf) : []
  return rest.length === 0 ? [] : [Schema.Union(rest).annotate(ast.annotations ?? {})]
}

/** What HttpApiBuilder is to write of a declared error, where it writes all that are not ours. */
const asOnStock = (declared: Declared): ReadonlyArray<Declared> =>
  holdsOurs(declared.schema.ast)
    ? foreignPartOf(declared.schema.ast).map((rest) => ({
        ...declared,
        schema: rest.pipe(HttpApiSchema.status(declared.status))
      }))
    : [declared]

/** `HttpApi.reflect` groups errors by status, while HttpApiBuilder takes the first declared that encodes a value. */
const inDeclaredOrder = ({ endpoint, errors }: Reflected): ReadonlyArray<Declared> => {
  const listed = [...errors].flatMap(([status, schemas]) => schemas.map((schema) => ({ schema, status })))
  if (errors.size < 2) return listed
  const ofMiddlewares = [...endpoint.middlewares].flatMap((key) => [...(key as HttpApiMiddleware.AnyService).error])
  const order: ReadonlyArray<unknown> = [...endpoint.error, ...ofMiddlewares]
  // A middleware's error is listed as its codec, which has the declared schema as a member.
  const rank = ({ schema }: Declared) =>
    order.indexOf(order.includes(schema) ? schema : Reflect.get(schema, "schema")) >>> 0
  return listed.sort((a, b) => rank(a) - rank(b))
}

/** The AST of a `WithHeaders` takes any body with any headers. */
const schemaOfValues = (schema: Schema.Top) =>
  schemaOf(
    HttpApiSchema.isWithHeaders(schema) ? Schema.Struct({ body: schema.schema, headers: schema.headers }) : schema
  )

const leftToOthers = /* @__PURE__ */ Symbol()

/** Makes the schemas for the stock client to decode with. The server never encodes with them. */
const readerSchemas = (contentType: string) => {
  const bytes = Schema.Uint8Array.pipe(HttpApiSchema.asUint8Array({ contentType }))
  const anError = Schema.declare((u): u is unknown => u !== leftToOthers)
  return ({ status, read }: StatusReader): Schema.Top => {
    const transformation = {
      decode: (response: { readonly body: Uint8Array; readonly headers: Readonly<Record<string, string>> }) =>
        Option.getOrElse(read(response.body, response.headers), () => leftToOthers),
      // Not bytes, so HttpApiBuilder refuses to encode an error that the endpoint does not declare, as it always did.
      encode: () => ({ body: undefined as never, headers: {} })
    }
    const body = bytes.pipe(HttpApiSchema.status(status))
    // `remote` holds all the headers.
    return withAllHeaders(HttpApiSchema.encodeToWithHeaders({ body, headers: {} }, transformation)(anError))
  }
}

/** Leaves the document as it is without our readers and, before Effect 4.2, the carriers of event streams. */
const removeOurSchemas = (document: Document, readerType: string): void => {
  for (const { responses } of operationsOf(document)) {
    for (const [status, response] of Object.entries(responses)) {
      delete response?.content?.[carrierType]
      if (response?.content?.[readerType] === undefined) continue
      delete response.content[readerType]
      if (!isEmpty(response.content)) continue
      delete response.content
      // An error without content has a description of its own.
      if (response.description === "Error" && response.headers === undefined) delete responses[status]
    }
  }
}

const inputsOf = (endpoint: Reflected["endpoint"], annotations: Context.Context<never>): ReadonlyArray<Input> => {
  const input = (domain: Input["domain"], kind: PartKind, schema: Schema.Top | undefined) =>
    schema ? [{ domain, key: kind.toLowerCase(), schema, parseOptions: ownParseOptions(annotations, kind) }] : []
  const payloads = [...endpoint.payload.values()].flatMap(({ schemas }) => schemas)
  return [
    ...input("request.path", "Params", endpoint.params),
    ...input("request.query", "Query", endpoint.query),
    ...input("request.headers", "Headers", endpoint.headers),
    ...input(
      HttpMethod.hasBody(endpoint.method) ? "request.body" : "request.query",
      "Payload",
      payloads.length > 1 ? Schema.Union(payloads) : payloads[0]
    )
  ]
}

const factsOf = (
  { group, endpoint, mergedAnnotations, middleware, successes }: Reflected,
  declared: ReadonlyArray<Declared>,
  foreign: ReadonlyArray<Declared>,
  adopted: ReadonlyArray<Adopted>
): EndpointFacts => {
  const clientPath = group.topLevel
    ? ([endpoint.identifier] as const)
    : ([group.identifier, endpoint.identifier] as const)
  const bodies = HttpMethod.hasBody(endpoint.method) ? [...endpoint.payload] : []
  // Streams and upgrades are not among the successes that are listed by status.
  const hasUnlisted = [...successes.values()].flat().length < endpoint.success.size
  const security = [...middleware].filter(HttpApiMiddleware.isSecurity).flatMap((each) => Object.values(each.security))
  return {
    id: Context.getOrElse(endpoint.annotations, OpenApi.Identifier, () => clientPath.join(".")),
    method: endpoint.method,
    path: endpoint.path,
    hidden: Context.get(mergedAnnotations, OpenApi.Exclude),
    clientPath,
    declared: declared.flatMap(({ schema }) => classOfAst(schema.ast) ?? []),
    adopted,
    foreignStatuses: foreign.map(({ status }) => status),
    foreignSchemas: () =>
      declared
        .flatMap((each) => membersOf(each, true))
        .flatMap(({ schema, status }) => (holdsOurs(schema.ast) ? [] : (foreignSchemaOf(schema, status) ?? []))),
    statusesWithoutError: [],
    isSuccess: (status) => successes.has(status) || (hasUnlisted && status < 300),
    inputs: inputsOf(endpoint, mergedAnnotations),
    bodyTypes: bodies.map(([type]) => type),
    hasJsonBody: bodies.some(([, { encoding }]) => encoding._tag === "Json"),
    schemes: [...new Set(security.map((scheme) => (scheme._tag === "Http" ? scheme.scheme : scheme._tag)))]
  }
}

export const rewrite: Rewrite<AnyApi> = (joined, settings) => {
  const api = unbind(joined)
  const endpoints: Array<Endpoint> = []
  const adopts = settings.options.adopt === true
  const keepsAdopted = hasOwnBodies(settings.formats)
  const readOptions = { formats: settings.formats, limits: settings.options.limits, endpoints }
  // HttpApiClient ignores the parameter, and the document lists it apart from the type of the service's own errors.
  const readerType = `${essence(settings.formats[0].mediaType)}; reader=effect-errdetail`
  const ourSchemas = statusSchemas(readOptions, readerSchemas(readerType))
  const adopt = adopter(settings.formats[0])
  const rewritten = new Map<string, Record<"bound" | "withoutOurs", HttpApiEndpoint.Top>>()

  const bindEndpoint = (reflected: Reflected) => {
    const source = reflected.endpoint
    const listed = inDeclaredOrder(reflected)
    const declared = listed.flatMap((whole) =>
      membersOf(whole, adopts).map((member) =>
        keepsAdopted && !holdsOurs(member.schema.ast) ? { ...member, status: whole.status } : member
      )
    )
    const adopted = adopt(
      declared.map(({ schema, status }) =>
        adopts && !holdsOurs(schema.ast) ? foreignSchemaOf(schema, status) : undefined
      ),
      declared.flatMap(({ schema }) => classOfAst(schema.ast) ?? [])
    )
    const foreign = keepsAdopted
      ? listed.flatMap(asOnStock)
      : declared.filter(({ schema }, index) => adopted[index] === undefined && !holdsOurs(schema.ast))
    const facts = factsOf(reflected, declared, foreign, adopted.filter(isNotUndefined))
    const endpoint = toEndpoint(facts, settings.formats[0], settings.options)
    endpoints.push(endpoint)

    const { events, read, served } = bindEventStream(source.success, reflected.mergedAnnotations)
    const plan: Plan = {
      endpoint,
      serviceKey: settings.serviceKey,
      events,
      annotations: reflected.mergedAnnotations,
      foreignStatuses: new Map(foreign.map(({ schema, status }) => [schemaOfValues(schema), status]))
    }
    // A middleware's errors are now among the endpoint's own, so its key must no longer list them.
    const middlewares = [...source.middlewares].map((key) => Object.create(key, { error: { value: new Set() } }))
    const withoutOurs = copyWith(source.annotateMerge(Context.empty()), {
      success: read,
      error: new Set(foreign.map(({ schema }) => schema)),
      middlewares: new Set(middlewares)
    })
    const statuses = [...new Set(endpoint.classes.map(({ status }) => status))]
    const [before, after] = ourSchemas(endpoint, statuses)
    // The last is the outermost.
    const boundMiddlewares = new Set([Innermost, ...middlewares, Outermost])
    const part = { endpoint, formats: settings.formats, source: { declaration: source, boundMiddlewares } }
    const bound = copyWith(withoutOurs, {
      success: served,
      error: new Set([...before, ...withoutOurs.error, ...after]),
      middlewares: boundMiddlewares,
      annotations: source.annotations.pipe(Context.add(Plan, plan), Context.add(PartKey, part))
    })
    return { bound, withoutOurs }
  }
  const keyOf = (group: string, endpoint: string) => JSON.stringify([group, endpoint])
  HttpApi.reflect(api, {
    onGroup: () => {},
    onEndpoint: (reflected) =>
      rewritten.set(keyOf(reflected.group.identifier, reflected.endpoint.identifier), bindEndpoint(reflected))
  })

  // Copied by builders, since `class Api extends HttpApi.make(…) {}` has its members only by inheritance.
  const variant = (name: "bound" | "withoutOurs", annotations: Context.Context<never>): AnyApi =>
    copyWith(api.annotateMerge(Context.empty()), {
      annotations,
      groups: Record.map(api.groups, (group) =>
        copyWith(group.annotateMerge(Context.empty()), {
          endpoints: Record.map(
            group.endpoints,
            ({ identifier }) => rewritten.get(keyOf(group.identifier, identifier))?.[name]
          )
        })
      )
    })
  const withoutOurs = variant("withoutOurs", Context.omit(OpenApi.Transform)(api.annotations))
  const ownTransform = Context.getOrUndefined(api.annotations, OpenApi.Transform)
  const tidy = (document: Document) => removeOurSchemas(document, readerType)
  const transform = openApiTransform(endpoints, settings.formats, tidy, ownTransform)
  refuseUnreadableParts(partsIn(joined), endpoints, settings.formats)
  return {
    bound: variant("bound", Context.add(api.annotations, OpenApi.Transform, transform)),
    withoutOurs,
    endpoints
  }
}
