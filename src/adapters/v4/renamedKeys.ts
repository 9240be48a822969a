import { attempt } from "#core/attempt.js"
import { asObject } from "#core/json.js"
import type * as AST from "effect/SchemaAST"
import * as Struct from "effect/Struct"

/**
 * For a link that `Schema.encodeKeys` has made, the name on the wire of each field of the struct behind it. No
 * annotation holds them, so the link's `Struct.renameKeys` is given a mark for each key. Of
 * other transformations, only Effect's data-last functions are tried, and they count only if each mark comes back.
 */
export const renamedKeys = (
  { to: wire, transformation }: AST.Link,
  inner: AST.AST
): ReadonlyMap<PropertyKey, PropertyKey> | undefined => {
  if (wire._tag !== "Objects" || inner._tag !== "Objects") return undefined
  const namesOf = ({ propertySignatures }: AST.Objects) => propertySignatures.map(({ name }) => name)
  const [wireNames, innerNames] = [namesOf(wire), namesOf(inner)]
  if (wireNames.length !== innerNames.length) return undefined
  const rename: unknown = asObject(transformation.decode)?.transform
  if (typeof rename !== "function" || String(rename) !== String(Struct.renameKeys({}))) return undefined

  const marked = new Map<unknown, PropertyKey>(wireNames.map((name) => [Symbol(), name]))
  const renamed = attempt(() => rename(Object.fromEntries([...marked].map(([mark, name]) => [name, mark]))))
  const names = new Map<PropertyKey, PropertyKey>()
  for (const name of innerNames) {
    const wireName = marked.get(renamed?.[name])
    if (wireName === undefined) return undefined
    names.set(name, wireName)
  }
  return names
}
