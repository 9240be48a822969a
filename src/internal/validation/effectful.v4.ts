// Effect 4's parser returns an effect that has yet to run for many pure schemas too: `wrapEncoding` makes one of every
// refusal inside an encoding. So only the schema can tell that running it is harmless.
import type * as AST from "effect/SchemaAST"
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
