import * as HttpApi from "@effect/platform/HttpApi"
import * as HttpApiMiddleware from "@effect/platform/HttpApiMiddleware"
import * as HttpApiSchema from "@effect/platform/HttpApiSchema"
import * as HttpMethod from "@effect/platform/HttpMethod"
import * as Multipart from "@effect/platform/Multipart"
import * as Context from "effect/Context"
import * as Option from "effect/Option"
import type * as AST from "effect/SchemaAST"
import { foreignSchemaOf } from "../../api/adoption/readForeign.js"
import { sourceOf } from "../../api/binding.js"
import { EndpointBindingKey, unbind } from "../../api/unbind.js"
import { type Contract, type ListedResponse, type Reflection, schemeOf } from "./contract.js"
import { modeller } from "./modelOf.js"

const encodings = { Json: "json", UrlParams: "form", Text: "text", Uint8Array: "bytes" } as const

const listedOf = (
  byStatus: ReadonlyMap<number, { readonly ast: Option.Option<AST.AST> }>
): ReadonlyArray<ListedResponse> =>
  [...byStatus].flatMap(([status, { ast }]) => {
    const whole = Option.getOrElse(ast, () => HttpApiSchema.NoContent.ast)
    return (whole._tag === "Union" ? whole.types : [whole]).map((each) => ({ status, schema: foreignSchemaOf(each) }))
  })

export const reflect = (given: object): Reflection => {
  const api = given as HttpApi.HttpApi.AnyWithProps
  const source = unbind(sourceOf(api))
  const modelOf = modeller()
  const modelIn = (schema: Option.Option<{ readonly ast: AST.AST }>) =>
    Option.isSome(schema) ? modelOf(schema.value.ast) : undefined
  const contracts: Array<Contract> = []
  HttpApi.reflect(source, {
    onGroup: () => {},
    onEndpoint: ({ group, endpoint, middleware, payloads, successes, errors }) => {
      const security = [...source.middlewares, ...middleware].filter(HttpApiMiddleware.isSecurity)
      const served = api.groups[group.identifier]?.endpoints[endpoint.name]
      const bound = served && Option.getOrUndefined(Context.getOption(served.annotations, EndpointBindingKey))
      contracts.push({
        group: group.identifier,
        endpoint: endpoint.name,
        method: endpoint.method,
        path: endpoint.path,
        params: modelIn(endpoint.pathSchema),
        query: modelIn(endpoint.urlParamsSchema),
        headers: modelIn(endpoint.headersSchema),
        payloads: Array.from(payloads, ([contentType, { encoding, ast }]) => ({
          encoding: contentType === "multipart/form-data" ? "multipart" : encodings[encoding.kind],
          contentType,
          model: modelOf(ast)
        })),
        hasBody: HttpMethod.hasBody(endpoint.method),
        schemes: security.flatMap((each) => Object.values(each.security).map(schemeOf)),
        needsCredentials: security.some((each) => !each.optional && Object.keys(each.security).length > 0),
        successes: listedOf(successes),
        streams: false,
        errors: bound ? [] : listedOf(errors),
        bound
      })
    }
  })
  return { contracts, fileBrand: { [Multipart.TypeId]: Multipart.TypeId, _tag: "PersistedFile" } }
}
