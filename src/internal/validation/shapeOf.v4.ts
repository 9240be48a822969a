import * as AST from "effect/SchemaAST"
import { cached } from "../wire/cached.js"
import { asObject, asText } from "../wire/json.js"
import { renamedKeys } from "./renamedKeys.js"
import { anything, type Decoded, type Field, formsOf, type Shape } from "./shape.js"

/** An annotation that holds text. */
export const textIn = (annotations: object | undefined, name = "message"): string | undefined =>
  asText(asObject(annotations)?.[name])

/** The name of one of Effect's own filters or declarations, such as `isMinLength` or `Redacted`. */
export const builtInName = (annotations: object | undefined): string =>
  asText(asObject(asObject(annotations)?.representation)?.id)
    ?.split("/")
    .at(-1) ?? ""

export const isRedacted = (ast: AST.AST): boolean =>
  ast._tag === "Declaration" &&
  (builtInName(ast.annotations) === "Redacted" || textIn(ast.annotations, "expected") === "Redacted")

const collections = ["ReadonlySet", "ReadonlyMap", "HashSet", "HashMap", "Chunk"]

/** One of Effect's collections, which are arrays on the wire. */
export const isCollection = (ast: AST.AST): boolean =>
  ast._tag === "Declaration" && collections.includes(builtInName(ast.annotations))

const fieldShapeOf = (ast: AST.AST): Field => ({
  shape: shapeOf(ast),
  isOptional: AST.isOptional(wireSideOf(ast)),
  message: (received) =>
    received === undefined ? textIn(ast.context?.annotations, "messageMissingKey") : textIn(ast.annotations)
})

const wireSideOf = (ast: AST.AST): AST.AST => {
  const link = ast.encoding?.at(-1)
  return link ? wireSideOf(link.to) : ast
}

/** The shape of what a schema takes once its own encoding is undone. */
export const decodedShapeOf: (ast: AST.AST) => Shape = cached((ast): Shape => {
  switch (ast._tag) {
    case "String":
    case "TemplateLiteral":
      return { kind: "scalar", type: "string" }
    case "Number":
      return { kind: "scalar", type: "number" }
    case "BigInt":
      return { kind: "scalar", type: "integer" }
    case "Boolean":
      return { kind: "scalar", type: "boolean" }
    case "Literal":
      return { kind: "constant", value: ast.literal }
    case "Null":
      return { kind: "constant", value: null }
    case "Undefined":
      return { kind: "constant", value: undefined }
    case "Never":
      return { kind: "union", members: [] }
    case "Enum":
      return { kind: "union", members: ast.enums.map(([, value]) => ({ kind: "constant", value })) }
    case "ObjectKeyword":
      return { kind: "container", type: "object", fields: new Map(), rest: [anything] }
    case "Objects":
      return {
        kind: "container",
        type: "object",
        fields: new Map(ast.propertySignatures.map(({ name, type }) => [name, fieldShapeOf(type)])),
        rest: ast.indexSignatures.map(({ type }) => shapeOf(type))
      }
    case "Arrays":
      return {
        kind: "container",
        type: "array",
        fields: new Map(ast.elements.map((element, index) => [index, fieldShapeOf(element)])),
        rest: ast.rest.map(shapeOf)
      }
    case "Union":
      return { kind: "union", members: ast.types.map(shapeOf) }
    case "Suspend":
      return { kind: "lazy", get: () => shapeOf(ast.thunk()) }
    case "Declaration":
      return { kind: "opaque", parameters: ast.typeParameters.map(shapeOf), isRedacted: isRedacted(ast) }
    case "Unknown":
    case "Any":
    case "Void":
    case "Symbol":
    case "UniqueSymbol":
      return anything
    default:
      // A kind of schema that a later Effect adds may hold a Redacted.
      return { kind: "opaque", parameters: [], isRedacted: true }
  }
})

/**
 * `Schema.toCodecJson` and `toCodecStringTree` give some values another spelling: `undefined` is null, 1 is "1", and a
 * number may also be "NaN". Such a schema keeps the shape of its value, so that a detail says "Must be a number" and
 * does not list the spellings.
 */
const speltShape = (own: Shape, ast: AST.AST, wire: AST.AST): Shape | undefined => {
  if (ast._tag === "Undefined" && wire._tag === "Null") return { kind: "constant", value: undefined, alias: null }
  if (wire._tag !== "Literal" && wire._tag !== "Union") return undefined
  const spellings = formsOf(shapeOf(wire)).flatMap((form) => (form.kind === "constant" ? [form.value] : []))
  if (ast._tag === "Number") return spellings.includes("NaN") ? own : undefined
  if (ast._tag === "Boolean") return spellings.join() === "true,false" ? own : undefined
  return own.kind === "constant" && spellings.join() === String(own.value) ? { ...own, alias: spellings[0] } : undefined
}

/** A shape for each link of a schema's encoding, from the innermost to the one at the wire. */
export const linkShapesOf = cached((ast: AST.AST): ReadonlyArray<Decoded> => {
  const shapes: Array<Decoded> = []
  ast.encoding?.forEach((link, index, links) =>
    shapes.push({
      kind: "decoded",
      from: shapeOf(link.to),
      to: shapes.at(-1) ?? decodedShapeOf(ast),
      wireNames: () => renamedKeys(link, links[index - 1]?.to ?? ast)
    })
  )
  return shapes
})

export const shapeOf: (ast: AST.AST) => Shape = cached((ast): Shape => {
  const own = decodedShapeOf(ast)
  if (ast.encoding === undefined) return own
  const [link, ...more] = ast.encoding
  return (more.length === 0 ? speltShape(own, ast, link.to) : undefined) ?? linkShapesOf(ast).at(-1) ?? own
})
