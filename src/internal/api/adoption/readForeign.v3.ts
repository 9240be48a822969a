import * as HttpApiSchema from "@effect/platform/HttpApiSchema"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import { hasProperty } from "effect/Predicate"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import type { Fields } from "../../error/schema.js"
import { bodyForms, type ForeignSchema } from "./foreignSchema.js"

/** The values that the `_tag` of a struct or a class can have. */
const tagsOf = (ast: AST.AST): ReadonlyArray<unknown> => {
  const struct = Option.getOrElse(AST.getSurrogateAnnotation(ast), () => ast)
  if (struct._tag === "Transformation" || struct._tag === "Refinement")
    return tagsOf(struct._tag === "Refinement" ? struct.from : struct.to)
  const tag =
    struct._tag === "TypeLiteral" ? struct.propertySignatures.find(({ name }) => name === "_tag")?.type : undefined
  return (tag?._tag === "Union" ? tag.types : [tag]).flatMap((each) => (each?._tag === "Literal" ? [each.literal] : []))
}

const tagOf = (ast: AST.AST): string | undefined => {
  const [tag, ...others] = tagsOf(ast)
  return typeof tag === "string" && others.length === 0 ? tag : undefined
}

/** Whether a value has the tag or the class of this error. To fit its fields is not enough. */
export const hasTagOrClassOf = (ast: AST.AST, value: unknown): boolean => {
  if (hasProperty(value, "_tag") && tagsOf(ast).includes(value._tag)) return true
  switch (ast._tag) {
    case "Union":
      return ast.types.some((member) => hasTagOrClassOf(member, value))
    case "Suspend":
      return hasTagOrClassOf(ast.f(), value)
    case "Refinement":
      return hasTagOrClassOf(ast.from, value)
    case "Transformation":
      return hasTagOrClassOf(ast.to, value)
    default:
      return (ast._tag === "Declaration" || ast._tag === "Literal") && Schema.is(Schema.make(ast))(value)
  }
}

const withoutChecks = (ast: AST.AST): AST.AST => (ast._tag === "Refinement" ? withoutChecks(ast.from) : ast)

/** What `Schema.optionalWith` makes with `exact`. That function's other options would add 0.6 kB to a client's bundle. */
const exactlyOptional = (type: AST.AST) =>
  Schema.makePropertySignature(new Schema.PropertySignatureDeclaration(type, true, true, {}, undefined))

const fieldsOf = ({ propertySignatures }: AST.TypeLiteral): Fields =>
  Object.fromEntries(
    propertySignatures.map(({ name, type, isOptional }) => [
      name,
      isOptional ? exactlyOptional(type) : Schema.make(type)
    ])
  )

/** Gives `undefined` for a body of bytes, which no format can hold. */
export const foreignSchemaOf = (ast: AST.AST): ForeignSchema<Fields> | undefined => {
  const { kind, contentType } = HttpApiSchema.getEncoding(ast)
  if (kind === "Uint8Array") return undefined
  const encoded = withoutChecks(AST.encodedBoundAST(ast))
  const isStruct = encoded._tag === "TypeLiteral" && encoded.indexSignatures.length === 0
  const isEmpty = HttpApiSchema.isVoid(ast)
  const formName = isStruct ? "struct" : isEmpty ? "empty" : "other"
  const form = bodyForms[formName]
  const annotation = (get: (ast: AST.AST) => Option.Option<string>) =>
    Option.getOrUndefined(Option.orElse(get(ast), () => get(AST.typeAST(ast))))
  const schema = Schema.make(ast)
  return {
    key: ast,
    ast,
    status: HttpApiSchema.getStatusErrorAST(ast),
    tag: tagOf(ast),
    encodedTag: tagOf(encoded),
    identifier: annotation(AST.getIdentifierAnnotation),
    description: annotation(AST.getDescriptionAnnotation),
    body: isStruct ? fieldsOf(encoded) : isEmpty ? {} : { value: Schema.make(encoded) },
    headers: {},
    form: formName,
    contentType,
    encode: (error) =>
      Effect.map(Schema.encodeUnknown(schema)(error), (body) => ({ body: form.toMembers(body), headers: {} })),
    decode: ({ body }) => ParseResult.decodeUnknown(schema)(form.fromMembers(body))
  }
}
