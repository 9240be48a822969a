// Effect 4's parser returns an effect that has yet to run for many pure schemas too: `wrapEncoding` makes one of every
// refusal inside an encoding. So only the schema can tell that running it is harmless.
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import * as SchemaGetter from "effect/SchemaGetter"
import * as SchemaParser from "effect/SchemaParser"
import * as SchemaTransformation from "effect/SchemaTransformation"
import { cached } from "../wire/cached.js"
import { builtInName } from "./shapeOf.js"

const schemasIn = (ast: AST.AST): ReadonlyArray<AST.AST> => {
  switch (ast._tag) {
    case "Objects":
      return [
        ...ast.propertySignatures.map(({ type }) => type),
        ...ast.indexSignatures.flatMap(({ parameter, type }) => [parameter, type])
      ]
    case "Arrays":
      return [...ast.elements, ...ast.rest]
    case "Union":
      return ast.types
    case "Suspend":
      return [ast.thunk()]
    case "Declaration":
      return ast.typeParameters
    default:
      return []
  }
}

// A recursive schema may make a new copy of itself at every level.
const maxSuspensions = 200

/** Whether a test holds for a schema or for one inside it. It is taken to hold for a schema that has no end. */
export const someSchema = (root: AST.AST, test: (ast: AST.AST) => boolean): boolean => {
  const all = new Set([root])
  let suspensions = 0
  for (const ast of all) {
    if (test(ast) || (ast._tag === "Suspend" && ++suspensions > maxSuspensions)) return true
    for (const inner of schemasIn(ast)) all.add(inner)
    for (const { to } of ast.encoding ?? []) all.add(to)
  }
  return false
}

const pureGetters: ReadonlyArray<string> = ["Passthrough", "Transform", "TransformOptional"]

export const isPureLink = ({ transformation }: AST.Link): boolean =>
  transformation._tag === "Transformation" && pureGetters.includes(transformation.decode._tag)

/** Whether a declaration is that of a `Schema.Class`, which has no mark of its own. */
export const isClass = ({ annotations }: AST.AST): boolean =>
  builtInName(annotations) === "" && annotations?.identifier !== undefined && annotations.toCodec !== undefined

/** Effect's own declarations and classes only hand on to their members. `Schema.declareConstructor` may do anything. */
export const isOwnDeclaration = (ast: AST.AST): boolean =>
  ast._tag === "Declaration" && builtInName(ast.annotations) === "" && !isClass(ast)

/** Whether decoding with a schema may run an effect of the service's. */
export const mayRunEffects = cached((root: AST.AST): boolean =>
  someSchema(root, (ast) => isOwnDeclaration(ast) || ast.encoding?.every(isPureLink) === false)
)

/** The same link, which dies where its getter gives an effect that has yet to run. */
const withoutWaiting = (link: AST.Link): AST.Link | undefined => {
  const { to, transformation } = link
  if (mayRunEffects(to)) return undefined
  if (isPureLink(link)) return link
  if (transformation._tag !== "Transformation" || transformation.decode._tag !== "TransformEffect") return undefined
  const { decode, encode } = transformation
  const atOnce = SchemaGetter.transformEffect((input, options) => {
    const result = decode.transform(input, options)
    return Exit.isExit(result as unknown) ? result : Effect.die(undefined)
  })
  return new AST.Link(to, new SchemaTransformation.Transformation(atOnce, encode))
}

/**
 * Effect's own schemas for URLs, dates and bigints have getters that could run an effect, and never do. This tells so
 * for one value, by decoding it with links that cannot wait.
 */
export const gettersEndAtOnce = (ast: AST.AST, value: unknown, options: AST.ParseOptions): boolean => {
  if (value === undefined || isOwnDeclaration(ast) || schemasIn(ast).some(mayRunEffects)) return false
  const [first, ...others] = ast.encoding?.map(withoutWaiting) ?? []
  if (first === undefined || !others.every((link) => link !== undefined)) return false
  const links = Schema.make<Schema.Codec<unknown>>(new AST.Unknown(undefined, undefined, [first, ...others]))
  return Exit.isSuccess(Effect.runSyncExit(Effect.option(SchemaParser.decodeUnknownEffect(links)(value, options))))
}
