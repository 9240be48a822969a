// `Schema.encodeKeys` and the codecs of collections parse a value twice: first with the encoded side of each member,
// and only if all of those pass with the members themselves. One schema that does both finds every bad member.
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { attempt } from "../wire/attempt.js"
import { cached } from "../wire/cached.js"
import { renamedKeys } from "./renamedKeys.js"
import { builtInName, isCollection } from "./shapeOf.js"

const isTransformed = (ast: AST.AST): boolean => AST.toEncoded(ast) !== ast

const renamedStruct = (ast: AST.AST, links: AST.Encoding): AST.AST | undefined => {
  const [link = links[0], next] = links.toReversed()
  const inner = next?.to ?? ast
  const names = renamedKeys(link, inner)
  if (names === undefined || inner._tag !== "Objects") return undefined
  const fields = inner.propertySignatures
  if (!fields.some(({ type }) => isTransformed(type))) return undefined
  return new AST.Objects(
    fields.map(({ name, type }) => new AST.PropertySignature(names.get(name) ?? name, type)),
    []
  )
}

const codecOfDeclaration = (ast: AST.Declaration): AST.AST | undefined => {
  const toCodec: unknown = ast.annotations?.toCodec
  const hasPlainCodec = isCollection(ast) || ["Option", "Result"].includes(builtInName(ast.annotations))
  return hasPlainCodec && typeof toCodec === "function" && ast.typeParameters.some(isTransformed)
    ? toCodec(ast.typeParameters.map((parameter) => Schema.make(parameter))).to
    : undefined
}

/** A text that is the same for two schemas which take the same forms on the wire. */
const spelling = (ast: AST.AST): string => {
  const link = ast.encoding?.at(-1)
  if (link) return spelling(link.to)
  if (ast._tag === "Objects") {
    const fields = ast.propertySignatures.map(({ name, type }) => `${String(name)}:${spelling(type)}`)
    return `{${[...fields, ...ast.indexSignatures.map(({ type }) => spelling(type))]}}`
  }
  if (ast._tag === "Arrays") return `[${[...ast.elements, ...ast.rest].map(spelling)}]`
  return ast._tag === "Union" ? `(${ast.types.map(spelling).toSorted()})` : ast._tag
}

/** The codecs that HttpApiEndpoint and Rpc may have put around a schema. The right one gives the same spelling. */
const codecs: ReadonlyArray<(schema: Schema.Top) => Schema.Top> = [
  (schema) => Schema.toCodecJson(schema),
  (schema) => schema,
  (schema) => Schema.toCodecStringTree(schema),
  (schema) => Schema.toCodecArrayFromSingle(Schema.toCodecStringTree(schema))
]

const layouts = cached((ast: AST.AST): ReadonlyArray<AST.AST> => {
  const { encoding } = ast
  if (encoding === undefined) return []
  const isCodec = ast._tag === "Declaration" && encoding.length === 1
  const layout = isCodec ? codecOfDeclaration(ast) : renamedStruct(ast, encoding)
  if (layout === undefined) return []
  return codecs
    .flatMap((codec) => attempt(() => codec(Schema.make(layout)).ast) ?? [])
    .filter((each) => spelling(each) === spelling(ast))
})

/** A schema that takes the same values as this one, with its members under their places on the wire. */
export const wireLayoutOf = (ast: AST.AST): AST.AST | undefined => layouts(ast)[0]
