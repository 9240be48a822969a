import * as Context from "effect/Context"
import * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import * as HttpApiMiddleware from "effect/http-api/HttpApiMiddleware"
import * as HttpMethod from "effect/http/HttpMethod"
import * as Multipart from "effect/http/Multipart"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import { foreignSchemaOf } from "../../api/adoption/readForeign.js"
import { sourceOf } from "../../api/binding.js"
import { EndpointBindingKey, unbind } from "../../api/unbind.js"
import { isJson } from "../../wire/mediaType.js"
import { type Contract, type ListedResponse, type Payload, type Reflection, schemeOf } from "./contract.js"
import { type Model, plainModel } from "./model.js"
import { modeller } from "./modelOf.js"

const encodings = {
  Json: "json",
  FormUrlEncoded: "form",
  Text: "text",
  Uint8Array: "bytes",
  Multipart: "multipart"
} as const

const payloadsOf = ({ payload }: HttpApiEndpoint.Top, modelOf: (ast: AST.AST) => Model): ReadonlyArray<Payload> =>
  [...payload.values()].flatMap(({ encoding, schemas }) =>
    schemas.map((schema): Payload => {
      const { _tag, contentType } = encoding
      if (_tag !== "Stream") return { encoding: encodings[_tag], contentType, model: modelOf(schema.ast) }
      const line: unknown = Reflect.get(schema, "schema")
      return Schema.isSchema(line)
        ? { encoding: "ndjson", contentType, model: modelOf(Schema.toCodecJson(Schema.Array(line)).ast) }
        : { encoding: "bytes", contentType, model: plainModel({ kind: "string" }) }
    })
  )

/** A union of errors is taken apart, so that each member is known by its tag. */
const errorsIn = (schema: Schema.Top, status: number): ReadonlyArray<ListedResponse> => {
  const [{ ast }, whole] = [schema, foreignSchemaOf(schema, status)]
  return ast._tag === "Union" && ast.encoding === undefined && isJson(whole?.contentType ?? "")
    ? ast.types.flatMap((member) => errorsIn(Schema.make(member), status))
    : [{ status, schema: whole }]
}

export const reflect = (given: object): Reflection => {
  const api = given as HttpApi.Top
  const modelOf = modeller()
  const modelIn = (schema: Schema.Top | undefined) => schema && modelOf(schema.ast)
  const contracts: Array<Contract> = []
  HttpApi.reflect(unbind(sourceOf(api)), {
    onGroup: () => {},
    onEndpoint: ({ group, endpoint, middleware, successes, errors }) => {
      const schemes = [...middleware]
        .filter(HttpApiMiddleware.isSecurity)
        .flatMap((each) => Object.values(each.security).map(schemeOf))
      const served = api.groups[group.identifier]?.endpoints[endpoint.identifier]
      const bound = served && Context.getOrUndefined(served.annotations, EndpointBindingKey)
      const listed = [...successes].flatMap(([status, schemas]) =>
        schemas.map((schema) => ({ status, schema: foreignSchemaOf(schema, status) }))
      )
      contracts.push({
        group: group.identifier,
        endpoint: endpoint.identifier,
        method: endpoint.method,
        path: endpoint.path,
        params: modelIn(endpoint.params),
        query: modelIn(endpoint.query),
        headers: modelIn(endpoint.headers),
        payloads: payloadsOf(endpoint, modelOf),
        hasBody: HttpMethod.hasBody(endpoint.method),
        schemes,
        needsCredentials: schemes.length > 0,
        successes: listed,
        streams: listed.length < endpoint.success.size,
        errors: bound ? [] : [...errors].flatMap(([status, all]) => all.flatMap((each) => errorsIn(each, status))),
        bound
      })
    }
  })
  return { contracts, fileBrand: { [Multipart.TypeId]: Multipart.TypeId, _tag: "PersistedFile" } }
}
