// Binds an HttpApi of Effect 4. Each endpoint is copied with two middlewares of ours around its own, which the layer
// provides, and with schemas that let `HttpApiClient.make` decode our errors. An `OpenApi.Transform` describes them.
import * as Context from "effect/Context"
import * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import type * as HttpApiGroup from "effect/http-api/HttpApiGroup"
import * as HttpApiMiddleware from "effect/http-api/HttpApiMiddleware"
import * as OpenApi from "effect/http-api/OpenApi"
import * as HttpMethod from "effect/http/HttpMethod"
import { isNotUndefined } from "effect/Predicate"
import * as Record from "effect/Record"
import * as Schema from "effect/Schema"
import { classOfAst } from "../error/encoded.js"
import type { InvalidArgument } from "../error/ready.js"
import type { Document } from "../openapi/openApi.js"
import { ownParseOptions, type PartKind } from "../request/parseOptions.js"
import { essence } from "../wire/mediaType.js"
import { adopter } from "./adoption/adopt.js"
import { type Adopted, hasOwnBodies } from "./adoption/adopted.js"
import { foreignSchemaOf } from "./adoption/readForeign.js"
import { openApiTransform, type Rewrite, copyWith } from "./binding.js"
import { readerSchemas, removeOurSchemas } from "./clientErrors.js"
import { type Endpoint, type EndpointDescription, type Implied, type Input, toEndpoint } from "./endpoint.js"
import {
  asOnStock,
  type Declared,
  holdsOurs,
  inDeclaredOrder,
  type Reflected,
  schemaOfValues,
  splitUnion
} from "./errorUnions.js"
import { bindEventStream } from "./eventStreams.js"
import { Innermost, Outermost } from "./middlewareKeys.js"
import type { ApiOptions } from "./options.js"
import { refuseUnreadableNested } from "./nested.js"
import { Plan } from "./plan.js"
import { statusSchemas } from "./statusReaders.js"
import { EndpointBindingKey, bindingsIn, unbind } from "./unbind.js"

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

const describeEndpoint = (
  { group, endpoint, mergedAnnotations, middleware, successes }: Reflected,
  declared: ReadonlyArray<Declared>,
  foreign: ReadonlyArray<Declared>,
  adopted: ReadonlyArray<Adopted>
): EndpointDescription => {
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
        .flatMap((each) => splitUnion(each, true))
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
  // HttpApiClient ignores a content type's parameters, while `OpenApi.fromApi` lists this as a type of its own.
  const readerType = `${essence(settings.formats[0].mediaType)}; reader=effect-errdetail`
  const ourSchemas = statusSchemas(readOptions, readerSchemas(readerType))
  const adopt = adopter(settings.formats[0])
  const rewritten = new Map<string, Record<"bound" | "withoutOurs", HttpApiEndpoint.Top>>()

  const bindEndpoint = (reflected: Reflected) => {
    const source = reflected.endpoint
    const listed = inDeclaredOrder(reflected)
    const declared = listed.flatMap((whole) =>
      splitUnion(whole, adopts).map((member) =>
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
    const description = describeEndpoint(reflected, declared, foreign, adopted.filter(isNotUndefined))
    const endpoint = toEndpoint(description, settings.formats[0], settings.options)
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
    // HttpApiBuilder wraps the handler in these one by one, so the last is the outermost.
    const boundMiddlewares = new Set([Innermost, ...middlewares, Outermost])
    const binding = { endpoint, formats: settings.formats, source: { declaration: source, boundMiddlewares } }
    const bound = copyWith(withoutOurs, {
      success: served,
      error: new Set([...before, ...withoutOurs.error, ...after]),
      middlewares: boundMiddlewares,
      annotations: source.annotations.pipe(Context.add(Plan, plan), Context.add(EndpointBindingKey, binding))
    })
    return { bound, withoutOurs }
  }
  const keyOf = (group: string, endpoint: string) => JSON.stringify([group, endpoint])
  HttpApi.reflect(api, {
    onGroup: () => {},
    onEndpoint: (reflected) =>
      rewritten.set(keyOf(reflected.group.identifier, reflected.endpoint.identifier), bindEndpoint(reflected))
  })

  // `annotateMerge` makes the copies, since `class Api extends HttpApi.make(…) {}` has its members only by inheritance.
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
  refuseUnreadableNested(bindingsIn(joined), endpoints, settings.formats)
  return {
    bound: variant("bound", Context.add(api.annotations, OpenApi.Transform, transform)),
    withoutOurs,
    endpoints
  }
}
