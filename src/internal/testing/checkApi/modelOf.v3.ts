import * as Arbitrary from "effect/Arbitrary"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { cached, once } from "../../wire/cached.js"
import { asArray, asObject } from "../../wire/json.js"
import { acceptedBy, type Bounds, type ModelMember, type Model, narrowed, type Structure } from "./model.js"
import type { Random } from "./random.js"

const maxRejections = 50

const withoutChecks = (ast: AST.AST): AST.AST => (ast._tag === "Refinement" ? withoutChecks(ast.from) : ast)

const annotation = (ast: AST.AST, id: symbol): unknown =>
  ast.annotations[id] ?? (ast._tag === "Refinement" ? annotation(ast.from, id) : undefined)

const boundsFromChecks = (ast: AST.AST, outer: Bounds): Bounds =>
  ast._tag === "Refinement"
    ? boundsFromChecks(ast.from, narrowed(outer, asObject(ast.annotations[AST.JSONSchemaAnnotationId]) ?? {}))
    : outer

/** The bounds of a Date or a bigint, which have no JSON Schema and which `Arbitrary.make` does not always read. */
const endsOf = (ast: AST.AST): ReadonlyArray<unknown> => {
  if (ast._tag !== "Refinement") return []
  const { min, max } = asObject(ast.annotations[ast.annotations[AST.SchemaIdAnnotationId] as symbol]) ?? {}
  return [...[min, max].filter((end) => end !== undefined && typeof end !== "number"), ...endsOf(ast.from)]
}

/** `Arbitrary.make` tries a filter until it passes. In this copy of a schema, each rejection is reported. */
const watchFilters = (ast: AST.AST, onRejection: () => void): AST.AST =>
  ast._tag === "Refinement"
    ? new AST.Refinement(
        watchFilters(ast.from, onRejection),
        (...args) => {
          const issue = ast.filter(...args)
          if (Option.isSome(issue)) onRejection()
          return issue
        },
        ast.annotations
      )
    : ast

const arbitrarySampler = (ast: AST.AST): Model["sample"] => {
  let rejections = 0
  const arbitrary = once(() =>
    Arbitrary.make(
      Schema.make(
        watchFilters(AST.typeAST(ast), () => {
          if (++rejections > maxRejections) throw new Error("The filter is too hard to satisfy")
        })
      )
    )
  )
  return (random) => {
    rejections = 0
    return random.draw(arbitrary())
  }
}

/** Effect's arbitrary may never end on a pattern, or on a filter deeper in the schema, so it is not asked for those. */
const isSafeToSample = (ast: AST.AST, { patterns }: Bounds): boolean => {
  const type = withoutChecks(AST.typeAST(ast))
  if (type._tag === "Declaration") return type.typeParameters.length === 0
  if (annotation(ast, AST.ArbitraryAnnotationId) !== undefined) return true
  return patterns === undefined && !["TypeLiteral", "TupleType", "Union", "Suspend"].includes(type._tag)
}

/** Gives the function that models a schema. Its models remember what a run has found out, so each run makes its own. */
export const modeller = (): ((ast: AST.AST) => Model) => {
  const memberOf = (name: PropertyKey, { type, isOptional }: AST.OptionalType): ModelMember => ({
    name: String(name),
    model: modelOf(type),
    isOptional
  })

  const structureOf = (ast: AST.AST, bounds: Bounds): Structure => {
    switch (ast._tag) {
      case "StringKeyword":
      case "TemplateLiteral":
        return { kind: "string" }
      case "NumberKeyword":
        return { kind: "number" }
      case "BigIntKeyword":
        return { kind: "bigint" }
      case "BooleanKeyword":
        return { kind: "constants", values: [false, true] }
      case "Literal":
        return { kind: "constants", values: [ast.literal] }
      case "Enums":
        return { kind: "constants", values: ast.enums.map(([, value]) => value) }
      case "UndefinedKeyword":
      case "VoidKeyword":
        return { kind: "constants", values: [undefined] }
      case "NeverKeyword":
        return { kind: "constants", values: [] }
      case "UnknownKeyword":
      case "AnyKeyword":
      case "ObjectKeyword":
        return { kind: "unknown" }
      case "TypeLiteral":
        return {
          kind: "object",
          members: ast.propertySignatures.map((field) => memberOf(field.name, field)),
          entries: ast.indexSignatures.map(({ parameter, type }) => [modelOf(parameter), modelOf(type)])
        }
      case "TupleType":
        return {
          kind: "array",
          members: ast.elements.map((element, index) => memberOf(index, element)),
          rest: ast.rest.map(({ type }) => modelOf(type))
        }
      case "Union":
        return { kind: "union", options: ast.types.map(modelOf) }
      case "Suspend":
        return { kind: "lazy", get: once(() => modelOf(ast.f())) }
      case "Transformation":
        return {
          kind: "encoded",
          wire: modelOf(ast.from),
          // The checks around a transformation are about what it gives.
          decoded: modelWithin(ast.to, bounds),
          encode: (value) =>
            ParseResult.encodeUnknownSync(Schema.make(ast))(ParseResult.decodeUnknownSync(Schema.make(ast.to))(value))
        }
      default:
        return { kind: "opaque" }
    }
  }

  const modelWithin = (ast: AST.AST, outer: Bounds): Model => {
    const [schema, base, bounds] = [once(() => Schema.make(ast)), withoutChecks(ast), boundsFromChecks(ast, outer)]
    const decode = once(() => ParseResult.decodeUnknown(schema()))
    const examples = asArray(annotation(ast, AST.ExamplesAnnotationId))
    const hasArbitrary = base._tag !== "Declaration" && annotation(ast, AST.ArbitraryAnnotationId) !== undefined
    const [fromArbitrary, ends] = [arbitrarySampler(ast), endsOf(ast)]
    const decodedSample = (random: Random) => {
      if (examples.length > 0) return random.pick(examples)
      if (ends.length > 0 && random.chance(0.7)) return random.pick(ends)
      if (!isSafeToSample(ast, bounds)) throw new Error("The schema has no arbitrary that is sure to end")
      return fromArbitrary(random)
    }
    return {
      ...structureOf(base, bounds),
      bounds,
      accepts: acceptedBy((value) => decode()(value)),
      isChecked: ast !== base || base._tag === "Transformation",
      sample: (random) => ParseResult.encodeUnknownSync(schema())(decodedSample(random)),
      prefersSample: examples.length > 0 || hasArbitrary || base._tag === "TemplateLiteral"
    }
  }

  const modelOf: (ast: AST.AST) => Model = cached((ast) => modelWithin(ast, {}))
  return modelOf
}
