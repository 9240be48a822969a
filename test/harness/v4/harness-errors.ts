// The ways in which a service on Effect 4 declares errors of its own.
import { Layer, Schema } from "effect"
import { HttpApi, HttpApiError, HttpApiMiddleware, HttpApiSchema } from "effect/http-api"
import { group, Schemas } from "./harness.js"

const encoded = (schema, status, encoding) => Schemas.withStatus(encoding(schema), status)

const headers = { "x-until": Schema.Date, "x-left": Schema.Int }
const sentHeaders = { "x-until": new Date(0), "x-left": 3 }

/** Each gives a schema and a value of it. */
export const errorsOfThisVersion = {
  text: (_, status) => [encoded(Schema.String, status, HttpApiSchema.asText({ contentType: "text/csv" })), "a,b"],
  form: (_, status) => [
    encoded(Schema.Struct({ why: Schema.String }), status, HttpApiSchema.asFormUrlEncoded()),
    { why: "a & b" }
  ],
  bytes: (_, status) => [encoded(Schema.Uint8Array, status, HttpApiSchema.asUint8Array()), Uint8Array.of(1, 2)],
  ownType: (name, status) => [
    encoded(Schema.TaggedStruct(name, {}), status, HttpApiSchema.asJson({ contentType: "application/x.why+json" })),
    { _tag: name }
  ],
  empty: (name, status) => {
    const Class = Schemas.foreignError(name, status)
    return [
      Class.pipe(HttpApiSchema.asNoContent({ decode: () => new Class() }), HttpApiSchema.status(status)),
      new Class()
    ]
  },
  ofThePlatform: () => [HttpApiError.UnauthorizedNoContent, new HttpApiError.Unauthorized()],
  dateInHeader: (name, status) => {
    const Class = Schemas.foreignError(name, status, { message: Schema.String, until: Schema.Date })
    const schema = HttpApiSchema.encodeToWithHeaders(
      { body: Schemas.withStatus(Schema.Struct({ message: Schema.String }), status), headers },
      {
        decode: ({ body, headers }) => new Class({ message: body.message, until: headers["x-until"] }),
        encode: ({ message, until }) => ({ body: { message }, headers: { ...sentHeaders, "x-until": until } })
      }
    )(Class)
    return [schema, new Class({ message: "Later", until: new Date(0) })]
  },
  withHeaders: (name, status) => [
    HttpApiSchema.WithHeaders(Schemas.withStatus(Schema.TaggedStruct(name, {}), status), headers),
    HttpApiSchema.withHeaders({ body: { _tag: name }, headers: sentHeaders })
  ]
}

/** An API whose group "main" has these endpoints. `shared` are errors of all of them, which a middleware declares. */
export const apiWith = (endpoints, shared, auth) => {
  class Shared extends HttpApiMiddleware.Service()("Shared", { error: shared }) {}
  return {
    source: HttpApi.make("test").add(group("main", endpoints).middleware(auth.tag).middleware(Shared)),
    auth: {
      layer: Layer.merge(
        auth.layer,
        Layer.succeed(Shared, (app) => app)
      )
    }
  }
}

export const componentsOfRefusals = []
