import * as Arbitrary from "effect/Arbitrary"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import * as SchemaParser from "effect/SchemaParser"
import { cached, once } from "../../wire/cached.js"
import { asArray, asObject, objectsIn } from "../../wire/json.js"
import { acceptedBy, type Bounds, type ModelMember, type Model, narrowed, type Structure } from "./model.js"

const maxDiscards = 30

/** The server has whatever services the schema needs. Here, a decoder that needs one cannot say. */
const asCodec = (ast: AST.AST) => Schema.make<Schema.Codec<unknown, unknown>>(ast)

/** Those of the schema and of each of its checks. */
const annotationsOf = (node: AST.AST | AST.Check<unknown>): ReadonlyArray<Readonly<Record<string, unknown>>> => [
  node.annotations ?? {},
  ...("checks" in node ? (node.checks ?? []) : []).flatMap(annotationsOf)
]

const boundsFromChecks = (ast: AST.AST): Bounds =>
  annotationsOf(ast)
    .flatMap(({ arbitraryConstraint, representation }) => [
      asObject(arbitraryConstraint) ?? {},
      { multipleOf: asObject(asObject(representation)?.payload)?.divisor },
      ...objectsIn(asObject(arbitraryConstraint)?.patterns).map(({ source }) => ({ pattern: source }))
    ])
    .reduce<Bounds>(narrowed, {})

/** Gives the function that models a schema. Its models remember what a run has found out, so each run makes its own. */
export const modeller = (): ((ast: AST.AST) => Model) => {
  const memberOf = (name: PropertyKey, ast: AST.AST): ModelMember => ({
    name: String(name),
    model: modelOf(ast),
    isOptional: AST.isOptional(AST.toEncoded(ast))
  })

  const structureOf = (ast: AST.AST): Structure => {
    const wire = ast.encoding?.at(-1)?.to
    if (wire !== undefined) {
      const encode = (value: unknown) => SchemaParser.encodeUnknownSync(asCodec(ast))(value)
      return { kind: "encoded", wire: modelOf(wire), decoded: modelOf(AST.toType(ast)), encode }
    }
    switch (ast._tag) {
      case "String":
      case "TemplateLiteral":
        return { kind: "string" }
      case "Number":
        return { kind: "number" }
      case "BigInt":
        return { kind: "bigint" }
      case "Boolean":
        return { kind: "constants", values: [false, true] }
      case "Literal":
        return { kind: "constants", values: [ast.literal] }
      case "Enum":
        return { kind: "constants", values: ast.enums.map(([, value]) => value) }
      case "Null":
        return { kind: "constants", values: [null] }
      case "Undefined":
      case "Void":
        return { kind: "constants", values: [undefined] }
      case "Never":
        return { kind: "constants", values: [] }
      case "Unknown":
      case "Any":
      case "ObjectKeyword":
        return { kind: "unknown" }
      case "Objects":
        return {
          kind: "object",
          members: ast.propertySignatures.map(({ name, type }) => memberOf(name, type)),
          entries: ast.indexSignatures.map(({ parameter, type }) => [modelOf(parameter), modelOf(type)])
        }
      case "Arrays":
        return {
          kind: "array",
          members: ast.elements.map((element, index) => memberOf(index, element)),
          rest: ast.rest.map(modelOf)
        }
      case "Union":
        return { kind: "union", options: ast.types.map(modelOf) }
      case "Suspend":
        return { kind: "lazy", get: once(() => modelOf(ast.thunk())) }
      default:
        return { kind: "opaque" }
    }
  }

  const modelOf: (ast: AST.AST) => Model = cached((ast) => {
    const schema = once(() => asCodec(ast))
    const decode = once(() => SchemaParser.decodeUnknownEffect(schema()))
    const arbitrary = once(() => Arbitrary.schema(schema()))
    const examples = annotationsOf(ast).flatMap((annotations) => asArray(annotations.examples))
    const fromArbitrary = (seed: number) =>
      Effect.runSync(Arbitrary.sampleEffect(arbitrary(), { count: 1, seed, size: 5, maxDiscards }))[0]
    return {
      ...structureOf(ast),
      bounds: boundsFromChecks(ast),
      accepts: acceptedBy((value) => decode()(value)),
      isChecked: ast.checks !== undefined || ast.encoding !== undefined || ast._tag === "Union",
      sample: (random) =>
        SchemaParser.encodeUnknownSync(schema())(
          examples.length > 0 ? random.pick(examples) : fromArbitrary(random.int(0, 2 ** 30))
        ),
      prefersSample: examples.length > 0 || ast._tag === "TemplateLiteral"
    }
  })
  return modelOf
}
