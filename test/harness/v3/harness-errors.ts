// The ways in which a service on Effect 3 declares errors of its own.
import { HttpApi, HttpApiError, HttpApiSchema } from "@effect/platform"
import { Schema } from "effect"
import { group, Schemas } from "./harness.js"

const encoded = (schema, status, encoding) => Schemas.withStatus(HttpApiSchema.withEncoding(schema, encoding), status)

/** Each gives a schema and a value of it. Effect 3 cannot send bytes, since a failure in a span becomes a Proxy. */
export const errorsOfThisVersion = {
  text: (_, status) => [encoded(Schema.String, status, { kind: "Text", contentType: "text/csv" }), "a,b"],
  form: (_, status) => [
    encoded(Schema.Struct({ why: Schema.String }), status, { kind: "UrlParams" }),
    { why: "a & b" }
  ],
  ownType: (name, status) => [
    encoded(Schema.TaggedStruct(name, {}), status, { kind: "Json", contentType: "application/x.why+json" }),
    { _tag: name }
  ],
  empty: (tag, status) => {
    class Empty extends HttpApiSchema.EmptyError()({ tag, status }) {}
    return [Empty, new Empty()]
  },
  ofThePlatform: () => [HttpApiError.Unauthorized, new HttpApiError.Unauthorized()],
  withDefault: (name, status) => {
    const Class = Schemas.foreignError(name, status, { tries: Schema.optionalWith(Schema.Int, { default: () => 1 }) })
    return [Class, new Class({})]
  }
}

/** An API whose group "main" has these endpoints. `shared` are errors of all of them. */
export const apiWith = (endpoints, shared, auth) => {
  const [ofGroup, ...ofApi] = shared
  const main = group("main", endpoints).middleware(auth.tag)
  const api = HttpApi.make("test").add(ofGroup ? main.addError(ofGroup) : main)
  return { source: ofApi.reduce((each, error) => each.addError(error), api), auth }
}

/** What only stock has in its document: the answer to a bad request. */
export const componentsOfRefusals = ["HttpApiDecodeError", "Issue", "PropertyKey"]
