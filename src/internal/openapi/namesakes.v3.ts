import * as Option from "effect/Option"
import * as AST from "effect/SchemaAST"
import { namesakeMark } from "./components.js"

/** A node of a schema, or a part of one such as a property. */
const isNode = (u: unknown): u is AST.Annotated => typeof u === "object" && u !== null && "annotations" in u

/** A copy of a schema with no identifier twice, since `JSONSchema.make` would give both the first one's shape. */
export const withDistinctIdentifiers = (root: AST.AST): AST.AST => {
  const counts = new Map<string, number>()
  const copies = new Map<unknown, unknown>()

  const annotationsOf = (node: AST.Annotated): AST.Annotations => {
    const identifier = Option.getOrUndefined(AST.getJSONIdentifier(node))
    if (identifier === undefined) return node.annotations
    const count = (counts.get(identifier) ?? 0) + 1
    counts.set(identifier, count)
    return count === 1
      ? node.annotations
      : { ...node.annotations, [AST.JSONIdentifierAnnotationId]: `${identifier}${namesakeMark}${count}` }
  }

  const copy = (u: unknown): unknown => {
    if (Array.isArray(u)) return u.map(copy)
    if (!isNode(u) && !(u instanceof AST.IndexSignature)) return u
    if (copies.has(u)) return copies.get(u)
    const made = Object.create(Object.getPrototypeOf(u))
    copies.set(u, made)
    const annotations = isNode(u) && { annotations: annotationsOf(u) }
    for (const [key, value] of Object.entries(u)) made[key] = key === "annotations" ? value : copy(value)
    // Copying what a suspended schema gives might never end, so it only follows a copy that is made anyway.
    const suspended = u instanceof AST.Suspend && { f: () => copies.get(u.f()) ?? u.f() }
    return Object.assign(made, annotations, suspended)
  }

  return copy(root) as AST.AST
}
