// Binds an HttpApi of Effect 3. Its error schemas are replaced with ones that only decode, so `HttpApiClient.make` reads
// our errors, and HttpApiBuilder leaves every failure to the layer. Its request schemas are marked, so the layer learns
// of a refusal. An `OpenApi.Transform` describes the errors.
import * as HttpApi from "@effect/platform/HttpApi"
import type { HttpApiEndpoint } from "@effect/platform/HttpApiEndpoint"
import { HttpApiDecodeError } from "@effect/platform/HttpApiError"
import type { HttpApiGroup } from "@effect/platform/HttpApiGroup"
import * as HttpApiMiddleware from "@effect/platform/HttpApiMiddleware"
import * as HttpApiSchema from "@effect/platform/HttpApiSchema"
import * as HttpMethod from "@effect/platform/HttpMethod"
import * as OpenApi from "@effect/platform/OpenApi"
import * as Context from "effect/Context"
import * as Option from "effect/Option"
import { isNotUndefined } from "effect/Predicate"
import * as Record from "effect/Record"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { classOfAst } from "../error/encoded.js"
import { statusOf } from "../error/errorSchemas.js"
import type { InvalidArgument } from "../error/ready.js"
import { type Document, operationsOf } from "../openapi/openApi.js"
import { beforeDecoding, type Mark, marksOf } from "../request/requestMarks.js"
import { essence } from "../wire/mediaType.js"
import { adopter } from "./adoption/adopt.js"
import { type Adopted, hasOwnBodies } from "./adoption/adopted.js"
import { foreignSchemaOf } from "./adoption/readForeign.js"
import { changedStatus, openApiTransform, type Rewrite, copyWith } from "./binding.js"
import { clientErrors, ourMember } from "./clientErrors.js"
import { type Endpoint, type EndpointDescription, type Implied, type Input, toEndpoint } from "./endpoint.js"
import type { ApiOptions } from "./options.js"
import { refuseUnreadableNested } from "./nested.js"
import { statusSchemas } from "./statusReaders.js"
import { EndpointBindingKey, bindingsIn, unbind } from "./unbind.js"

/** The member under which a bound endpoint has its {@link BoundEndpoint}. */
export const BoundId = Symbol.for("effect-errdetail/BoundEndpoint")

export interface BoundEndpoint {
  readonly endpoint: Endpoint
  readonly marks: ReadonlyArray<Mark>
}

/** What a bound API needs in order to be served. `HttpErrors.layer` provides it. */
export interface ErrorLayer extends HttpApiMiddleware.HttpApiMiddleware.AnyId {
  readonly _: unique symbol
}

/** The type of `HttpErrors.api`. */
export type Bind = <Id extends string, Groups extends HttpApiGroup.Any, E, R, Invalid = InvalidArgument>(
  api: HttpApi.HttpApi<Id, Groups, E, R>,
  options?: ApiOptions<Invalid>
) => HttpApi.HttpApi<Id, Groups, E | Implied<Invalid>, R | ErrorLayer>

export type AnyApi = HttpApi.HttpApi.AnyWithProps

type Group = HttpApiGroup.AnyWithProps

/** The members of a schema, less HttpApiDecodeError. Each takes the HTTP annotations of the union that it is in. */
const flattenUnion = ({ ast }: { readonly ast: AST.AST }): ReadonlyArray<AST.AST> => {
  if (AST.isNeverKeyword(ast) || ast === HttpApiDecodeError.ast) return []
  if (!AST.isUnion(ast)) return [ast]
  const inherited = HttpApiSchema.extractAnnotations(ast.annotations)
  return ast.types
    .flatMap((member) => flattenUnion({ ast: member }))
    .map((member) =>
      Reflect.ownKeys(inherited).length === 0
        ? member
        : AST.annotations(member, { ...inherited, ...member.annotations })
    )
}

const isForeign = (ast: AST.AST): boolean => classOfAst(ast) === undefined

const unionOf = (members: ReadonlyArray<AST.AST>) => Schema.make(AST.Union.make(members))

const bodyEncodings = (
  endpoint: HttpApiEndpoint.AnyWithProps
): ReadonlyArray<{ readonly kind: string; readonly contentType: string }> =>
  endpoint.payloadSchema._tag === "None" || !HttpMethod.hasBody(endpoint.method)
    ? []
    : flattenUnion(endpoint.payloadSchema.value).map((ast) =>
        (HttpApiSchema.getMultipart(ast) ?? HttpApiSchema.getMultipartStream(ast))
          ? { kind: "Multipart", contentType: "multipart/form-data" }
          : HttpApiSchema.getEncoding(ast)
      )

const inputsOf = (endpoint: HttpApiEndpoint.AnyWithProps): ReadonlyArray<Input> => {
  const input = (domain: Input["domain"], key: string, schema: Option.Option<Input["schema"]>) =>
    Option.isSome(schema) ? [{ domain, key, schema: schema.value }] : []
  return [
    ...input("request.path", "path", endpoint.pathSchema),
    ...input("request.query", "urlParams", endpoint.urlParamsSchema),
    ...input("request.headers", "headers", endpoint.headersSchema),
    ...input(HttpMethod.hasBody(endpoint.method) ? "request.body" : "request.query", "payload", endpoint.payloadSchema)
  ]
}

const isBareVoid = (ast: AST.AST): boolean => HttpApiSchema.isVoid(ast) && !HttpApiSchema.getEmptyDecodeable(ast)

/** The statuses that are declared only as `Void`. 400 is never one, since every API declares HttpApiDecodeError there. */
const statusesWithoutError = (declared: ReadonlyArray<AST.AST>): ReadonlyArray<number> => {
  const decodable = [400, ...declared.filter((ast) => !isBareVoid(ast)).map(HttpApiSchema.getStatusErrorAST)]
  return declared.map(HttpApiSchema.getStatusErrorAST).filter((status) => !decodable.includes(status))
}

const describeEndpoint = (
  api: AnyApi,
  group: Group,
  endpoint: HttpApiEndpoint.AnyWithProps,
  declared: ReadonlyArray<AST.AST>,
  errors: ReadonlyArray<AST.AST>,
  adopted: ReadonlyArray<Adopted>
): EndpointDescription => {
  const annotations = Context.merge(Context.merge(api.annotations, group.annotations), endpoint.annotations)
  const successes = flattenUnion(endpoint.successSchema).map(HttpApiSchema.getStatusSuccessAST)
  const encodings = bodyEncodings(endpoint)
  const security = [...api.middlewares, ...group.middlewares, ...endpoint.middlewares].filter(
    HttpApiMiddleware.isSecurity
  )
  const clientPath = group.topLevel ? ([endpoint.name] as const) : ([group.identifier, endpoint.name] as const)
  return {
    id: Context.getOrElse(endpoint.annotations, OpenApi.Identifier, () => clientPath.join(".")),
    method: endpoint.method,
    path: endpoint.path,
    hidden: Context.get(annotations, OpenApi.Exclude),
    clientPath,
    declared: errors.flatMap((ast) => classOfAst(ast) ?? []),
    adopted,
    foreignStatuses: errors.filter(isForeign).map(HttpApiSchema.getStatusErrorAST),
    foreignSchemas: () => declared.filter(isForeign).flatMap((ast) => foreignSchemaOf(ast) ?? []),
    statusesWithoutError: statusesWithoutError(declared),
    isSuccess: (status) => successes.includes(status),
    inputs: inputsOf(endpoint),
    bodyTypes: [...new Set(encodings.map(({ contentType }) => essence(contentType)))],
    hasJsonBody: encodings.some(({ kind }) => kind === "Json"),
    schemes: [...new Set(security.flatMap((middleware) => Object.values(middleware.security).map(({ _tag }) => _tag)))]
  }
}

const refuseChangedStatus = (ast: AST.AST): void => {
  const Class = classOfAst(ast)
  // `statusOf` reads the annotation that our class has written, in case HttpApiSchema has come to use another id.
  const status = statusOf(Schema.make(ast)) ?? HttpApiSchema.getStatusErrorAST(ast)
  if (Class !== undefined && status !== Class.status) throw changedStatus(Class, status)
}

const sampleName = "effect-errdetail.Sample"

const sample = /* @__PURE__ */ Schema.Struct({ a: Schema.String }).annotations({ identifier: sampleName })

/**
 * The options that `OpenApi.fromApi` was called with. A transform is not told them, so the bound API adds `sample` to
 * its components. This reads them from that component, and removes it.
 */
const optionsOf = ({ components: { schemas } }: Document) => {
  const allowsMore = schemas[sampleName]?.additionalProperties === true
  delete schemas[sampleName]
  return { additionalPropertiesStrategy: allowsMore ? "allow" : "strict" } as const
}

/** The bound API's error schemas only decode, so the responses are taken from the document of the API without our errors. */
const takeResponsesFrom = (withoutOurs: Document, document: Document): void => {
  const stock = operationsOf(withoutOurs)
  for (const [index, operation] of operationsOf(document).entries())
    operation.responses = { ...stock[index]?.responses }
  document.components.schemas = { ...withoutOurs.components.schemas }
}

export const serviceTag = <Service>(key: string): Context.Tag<ErrorLayer, Service> =>
  Context.GenericTag<ErrorLayer, Service>(key)

export const rewrite: Rewrite<AnyApi> = (joined, settings) => {
  const api = unbind(joined)
  const endpoints: Array<Endpoint> = []
  const readOptions = { formats: settings.formats, limits: settings.options.limits, endpoints }
  const ourMembers = statusSchemas(readOptions, ourMember)
  const adopt = adopter(settings.formats[0])
  const schemaToAdopt = (ast: AST.AST) => (settings.options.adopt && isForeign(ast) ? foreignSchemaOf(ast) : undefined)
  const keepsAdopted = hasOwnBodies(settings.formats)
  const isLeftToBuilder = (ast: AST.AST) =>
    isForeign(ast) && (keepsAdopted || adopt([schemaToAdopt(ast)], [])[0] === undefined)
  const onlyForeign = <A extends { readonly errorSchema: { readonly ast: AST.AST } }>(level: A): A =>
    copyWith(level, { errorSchema: unionOf(flattenUnion(level.errorSchema).filter(isLeftToBuilder)) })

  const bindEndpoint = (group: Group, source: HttpApiEndpoint.AnyWithProps) => {
    const byLevel = [source, group, api].map((level) => flattenUnion(level.errorSchema))
    const declared = [...new Set(byLevel.flat())]
    declared.forEach(refuseChangedStatus)
    const adopted = adopt(
      declared.map(schemaToAdopt),
      declared.flatMap((ast) => classOfAst(ast) ?? [])
    )
    const errors = declared.filter((_, index) => keepsAdopted || adopted[index] === undefined)
    const description = describeEndpoint(api, group, source, declared, errors, adopted.filter(isNotUndefined))
    const endpoint = toEndpoint(description, settings.formats[0], settings.options)
    const marks = marksOf(source)
    endpoints.push(endpoint)
    // The API's errors come first, as in `HttpApi.reflect`. Order matters, since one without content decodes from any body.
    const inClientOrder = [...new Set(byLevel.toReversed().flat())].filter(isForeign)
    // HttpApiBuilder puts a group's middleware inside the endpoint's. Ours must be the innermost, which is the first, so
    // the group's are moved to the endpoint.
    const boundMiddlewares = new Set([
      ...(marks.length > 0 ? [beforeDecoding(marks)] : []),
      ...group.middlewares,
      ...source.middlewares
    ])
    return copyWith(source, {
      [BoundId]: { endpoint, marks } satisfies BoundEndpoint,
      annotations: Context.add(source.annotations, EndpointBindingKey, {
        endpoint,
        formats: settings.formats,
        source: { api, group, declaration: source, boundMiddlewares, serviceKey: settings.serviceKey }
      }),
      middlewares: boundMiddlewares,
      ...Object.fromEntries(marks.map(({ member, marked }) => [member, Option.some(Schema.make(marked))])),
      errorSchema: unionOf(clientErrors(endpoint, inClientOrder, errors, ourMembers))
    })
  }

  const bindGroup = (group: Group) =>
    copyWith(group, {
      endpoints: Record.map(group.endpoints, (endpoint) => bindEndpoint(group, endpoint)),
      errorSchema: Schema.Never,
      middlewares: new Set()
    })

  const { groups } = api
  const withoutOurs = copyWith(onlyForeign(api), {
    annotations: Context.omit(OpenApi.Transform)(api.annotations),
    groups: Record.map(groups, (group) =>
      copyWith(onlyForeign(group), { endpoints: Record.map(group.endpoints, onlyForeign) })
    )
  })
  const ownTransform = Option.getOrUndefined(Context.getOption(api.annotations, OpenApi.Transform))
  const transform = openApiTransform(
    endpoints,
    settings.formats,
    (document) => takeResponsesFrom(OpenApi.fromApi(withoutOurs, optionsOf(document)) as object as Document, document),
    ownTransform
  )
  const additional = [...Context.getOrElse(api.annotations, HttpApi.AdditionalSchemas, () => []), sample]
  const bound = copyWith(api, {
    groups: Record.map(groups, bindGroup),
    errorSchema: Schema.Never,
    annotations: api.annotations.pipe(
      Context.add(OpenApi.Transform, transform),
      Context.add(HttpApi.AdditionalSchemas, additional)
    ),
    // HttpApiBuilder wraps the router in these one by one, so ours is the outermost.
    middlewares: new Set([...api.middlewares, serviceTag(settings.serviceKey)])
  })
  refuseUnreadableNested(bindingsIn(joined), endpoints, settings.formats)
  return { bound, withoutOurs, endpoints }
}
