import * as Effect from "effect/Effect"
import * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import * as HttpApiSchema from "effect/http-api/HttpApiSchema"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import * as SchemaParser from "effect/SchemaParser"
import type { Fields } from "../../error/schema.js"
import { asText } from "../../wire/json.js"
import { bodyForms, type EncodedResponse, type ForeignSchema } from "./foreignSchema.js"
import { encodesToHeaders } from "./withHeaders.js"

const propertyOf = (ast: AST.AST, name: string): AST.AST | undefined =>
  ast._tag === "Objects" ? ast.propertySignatures.find((each) => each.name === name)?.type : undefined

/** `Schema.Class` makes a Declaration, which has the class's struct as its type parameter. */
const tagOf = (ast: AST.AST): string | undefined => {
  const tag = propertyOf((ast._tag === "Declaration" && ast.typeParameters[0]) || ast, "_tag")
  return tag?._tag === "Literal" ? asText(tag.literal) : undefined
}

/** Whether a value has the tag or the class of this error. To fit its fields is not enough. */
export const hasTagOrClassOf = (ast: AST.AST, value: unknown): boolean => {
  if (ast._tag === "Union") return ast.types.some((member) => hasTagOrClassOf(member, value))
  if (ast._tag === "Suspend") return hasTagOrClassOf(ast.thunk(), value)
  const isTold = ast._tag === "Declaration" || propertyOf(ast, "_tag") !== undefined
  return isTold && Schema.is(Schema.make<Schema.Top>(ast))(value)
}

const fieldsOf = (ast: AST.AST | undefined): Fields =>
  ast?._tag === "Objects"
    ? Object.fromEntries(ast.propertySignatures.map(({ name, type }) => [name, Schema.make<Schema.Top>(type)]))
    : {}

/** Before 4.1.4 has `getResponseEncodingSchema`, only an endpoint's `payload` shows the encoding of a schema. */
const contentTypeOf = (schema: Schema.Top): string => {
  const [payload] = HttpApiEndpoint.post("encoding", "/", { payload: schema, disableCodecs: true }).payload.values()
  return payload?.encoding.contentType ?? "application/json"
}

/** Gives `undefined` for a body of bytes, which no format can hold, and if the headers cannot be told from the body. */
export const foreignSchemaOf = (declared: Schema.Top, status: number): ForeignSchema<Fields> | undefined => {
  const wrapper = HttpApiSchema.isWithHeaders(declared) ? declared : undefined
  // The request's context has whatever services the schema needs.
  const schema = (
    wrapper ? Schema.Struct({ body: wrapper.schema, headers: wrapper.headers }) : declared
  ) as Schema.Codec<unknown>
  const hasHeaders = wrapper !== undefined || encodesToHeaders(declared.ast)
  const whole = AST.toEncoded(schema.ast)
  const isPair = propertyOf(whole, "body") !== undefined && propertyOf(whole, "headers") !== undefined
  if (hasHeaders === undefined ? isPair : hasHeaders && !isPair) return undefined
  const encoded = (hasHeaders && propertyOf(whole, "body")) || whole
  if (encoded._tag === "Declaration") return undefined
  const isStruct = encoded._tag === "Objects" && encoded.indexSignatures.length === 0
  const isEmpty = HttpApiSchema.isNoContent(
    (hasHeaders && propertyOf(schema.ast.encoding?.[0]?.to ?? schema.ast, "body")) || schema.ast
  )
  const formName = isStruct ? "struct" : isEmpty ? "empty" : "other"
  const form = bodyForms[formName]
  const { ast } = wrapper?.schema ?? declared
  const toEncoded = (value: unknown): EncodedResponse => {
    const { body, headers } = hasHeaders ? (value as EncodedResponse) : { body: value, headers: {} }
    return { body: form.toMembers(body), headers }
  }
  return {
    key: wrapper ?? ast,
    ast: declared.ast,
    status,
    tag: wrapper ? undefined : tagOf(ast),
    encodedTag: tagOf(encoded),
    identifier: tagOf(ast) ?? AST.resolveIdentifier(ast),
    description: AST.resolveDescription(ast),
    body: isStruct ? fieldsOf(encoded) : isEmpty ? {} : { value: Schema.make<Schema.Top>(encoded) },
    headers: hasHeaders ? fieldsOf(propertyOf(whole, "headers")) : {},
    form: formName,
    get contentType() {
      return contentTypeOf(wrapper?.schema ?? declared)
    },
    encode: (error) => Effect.map(Schema.encodeUnknownEffect(schema)(error), toEncoded),
    decode: ({ body: members, headers }) => {
      // As JSON, no content is `null`.
      const body = isEmpty && encoded._tag === "Null" ? null : form.fromMembers(members)
      const decoded = SchemaParser.decodeUnknownEffect(schema)(hasHeaders ? { body, headers } : body)
      return wrapper ? Effect.map(decoded, (pair) => HttpApiSchema.withHeaders(pair as EncodedResponse)) : decoded
    }
  }
}
