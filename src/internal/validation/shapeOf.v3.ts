import * as ParseResult from "effect/ParseResult"
import * as AST from "effect/SchemaAST"
import { cached } from "../wire/cached.js"
import { asObject } from "../wire/json.js"
import { descriptionOf, missingMessage, ownMessage, typeConstructorOf } from "./annotations.js"
import { anything, type Decoded, type Field, type Shape } from "./shape.js"

// Earlier releases of Effect 3 mark `Schema.RedactedFromSelf` only by its description.
const isRedacted = (ast: AST.Declaration): boolean =>
  asObject(typeConstructorOf(ast))?._tag === "effect/Redacted" || descriptionOf(ast) === "Redacted(<redacted>)"

const fieldShapeOf = (field: AST.OptionalType): Field => ({
  shape: shapeOf(field.type),
  isOptional: field.isOptional,
  message: (received) =>
    received === undefined ? missingMessage(field) : ownMessage(new ParseResult.Type(field.type, received)).text
})

const wireNamesOf = cached(
  ({ transformation }: AST.Transformation): ReadonlyMap<PropertyKey, PropertyKey> | undefined =>
    transformation._tag === "TypeLiteralTransformation"
      ? new Map(transformation.propertySignatureTransformations.map(({ from, to }) => [to, from]))
      : undefined
)

export const decodedShapeOf = cached((ast: AST.Transformation): Decoded => ({
  kind: "decoded",
  from: shapeOf(ast.from),
  to: shapeOf(ast.to),
  wireNames: () => wireNamesOf(ast)
}))

export const shapeOf: (ast: AST.AST) => Shape = cached((ast) =>
  asObject(ast.annotations[AST.ParseOptionsAnnotationId])?.onExcessProperty === "preserve"
    ? { ...plainShapeOf(ast), keepsExcessKeys: true }
    : plainShapeOf(ast)
)

// These are cached by their lists of members and not by their AST. Earlier releases of Effect 3 put a copy of a
// suspended schema into an issue, and the choice of a union's member compares shapes by identity.
const objectShapeOf = cached((properties: AST.TypeLiteral["propertySignatures"]) =>
  cached((signatures: AST.TypeLiteral["indexSignatures"]): Shape => ({
    kind: "container",
    type: "object",
    fields: new Map(properties.map((field) => [field.name, fieldShapeOf(field)])),
    rest: signatures.map(({ type }) => shapeOf(type))
  }))
)

const arrayShapeOf = cached((elements: AST.TupleType["elements"]) =>
  cached((rest: AST.TupleType["rest"]): Shape => ({
    kind: "container",
    type: "array",
    fields: new Map(elements.map((element, index) => [index, fieldShapeOf(element)])),
    rest: rest.map(({ type }) => shapeOf(type))
  }))
)

const plainShapeOf = (ast: AST.AST): Shape => {
  switch (ast._tag) {
    case "StringKeyword":
    case "TemplateLiteral":
      return { kind: "scalar", type: "string" }
    case "NumberKeyword":
      return { kind: "scalar", type: "number" }
    case "BigIntKeyword":
      return { kind: "scalar", type: "integer" }
    case "BooleanKeyword":
      return { kind: "scalar", type: "boolean" }
    case "Literal":
      return { kind: "constant", value: ast.literal }
    case "UndefinedKeyword":
      return { kind: "constant", value: undefined }
    case "NeverKeyword":
      return { kind: "union", members: [] }
    case "Enums":
      return { kind: "union", members: ast.enums.map(([, value]) => ({ kind: "constant", value })) }
    case "ObjectKeyword":
      return { kind: "container", type: "object", fields: new Map(), rest: [anything] }
    case "TypeLiteral":
      return objectShapeOf(ast.propertySignatures)(ast.indexSignatures)
    case "TupleType":
      return arrayShapeOf(ast.elements)(ast.rest)
    case "Union":
      return { kind: "union", members: ast.types.map(shapeOf) }
    case "Refinement":
      return shapeOf(ast.from)
    case "Transformation":
      return decodedShapeOf(ast)
    case "Suspend":
      return { kind: "lazy", get: () => shapeOf(ast.f()) }
    case "Declaration":
      return { kind: "opaque", parameters: ast.typeParameters.map(shapeOf), isRedacted: isRedacted(ast) }
    case "UnknownKeyword":
    case "AnyKeyword":
    case "VoidKeyword":
    case "SymbolKeyword":
    case "UniqueSymbol":
      return anything
    default:
      // A kind of schema that a later Effect adds may hold a Redacted.
      return { kind: "opaque", parameters: [], isRedacted: true }
  }
}
