import type * as AST from "effect/SchemaAST"
import { attempt } from "../wire/attempt.js"

/** Whether two structs have as many fields, and some under other names. */
const looksRenamed = ({ propertySignatures: wire }: AST.Objects, { propertySignatures: inner }: AST.Objects) => {
  const changed = inner.filter(({ name }, index) => name !== wire[index]?.name)
  return wire.length === inner.length && changed.length > 0
}

const probe = (
  { to: wire, transformation }: AST.Link,
  inner: AST.AST
): ReadonlyMap<PropertyKey, PropertyKey> | undefined => {
  if (wire._tag !== "Objects" || inner._tag !== "Objects" || transformation._tag !== "Transformation") return undefined
  const { decode } = transformation
  if (decode._tag !== "Transform" || !looksRenamed(wire, inner)) return undefined

  const marked = new Map<unknown, PropertyKey>(wire.propertySignatures.map(({ name }) => [Symbol(), name]))
  const renamed = attempt(() => decode.transform(Object.fromEntries([...marked].map(([mark, name]) => [name, mark]))))
  const names = new Map<PropertyKey, PropertyKey>()
  for (const { name } of inner.propertySignatures) {
    const wireName = marked.get(renamed?.[name])
    if (wireName === undefined) return undefined
    names.set(name, wireName)
  }
  return names
}

const probed = new WeakMap<AST.Link, ReturnType<typeof probe>>()

/**
 * For a link that only renames, as that of `Schema.encodeKeys` does, the name on the wire of each field behind it. No
 * annotation holds them, so the link's pure function is once given a mark for each key, and counts if each mark comes
 * back.
 */
export const renamedKeys: typeof probe = (link, inner) => {
  if (!probed.has(link)) probed.set(link, probe(link, inner))
  return probed.get(link)
}
