// Behind a transformation, and in the path that a filter gives, a field has the name that the program knows it by.
// This finds the place in what the caller sent.
import { cached } from "../wire/cached.js"
import type { Path } from "../wire/fieldPath.js"
import { isObject } from "../wire/json.js"
import { admits, type Container, containersOf, type Decoded, memberOf, type Shape } from "./shape.js"

/** The structs and records that a shape gives once it is decoded. */
const decodedObjectsOf = cached((root: Shape): ReadonlyArray<Container> => {
  const shapes = new Set([root])
  for (const shape of shapes) {
    if (shape.kind === "union") shape.members.forEach((member) => shapes.add(member))
    else if (shape.kind === "decoded") shapes.add(shape.to)
    else if (shape.kind === "lazy") shapes.add(shape.get())
  }
  return [...shapes].filter((shape): shape is Container => shape.kind === "container" && shape.type === "object")
})

const namesIn = (containers: ReadonlyArray<Container>): ReadonlyArray<PropertyKey> => [
  ...new Set(containers.flatMap(({ fields }) => [...fields.keys()]))
]

const withoutStyle = (key: PropertyKey): string => String(key).toLowerCase().replace(/[-_ ]/g, "")

/** The name among these that differs only in its style, as `user_name` does from `userName`. */
const speltAlike = (key: PropertyKey, names: ReadonlyArray<PropertyKey>): PropertyKey | undefined => {
  const plain = withoutStyle(key)
  return names.find((name) => String(name).length <= 2 * String(key).length && withoutStyle(name) === plain)
}

const sentKeyFor = (key: PropertyKey, sent: unknown): PropertyKey =>
  isObject(sent) && !Object.hasOwn(sent, key) ? (speltAlike(key, Object.keys(sent)) ?? key) : key

/** A transformation that the user wrote does not say what it renames, so the names on its two sides are matched. */
const matchedNames = cached(({ from, to }: Decoded): ReadonlyMap<PropertyKey, PropertyKey | undefined> => {
  const [before, after] = [namesIn(decodedObjectsOf(from)), namesIn(containersOf(to))]
  const names = new Map(after.map((name) => [name, before.includes(name) ? name : speltAlike(name, before)]))
  const taken = new Set(names.values())
  const [unmatched, free] = [after.filter((name) => !names.get(name)), before.filter((name) => !taken.has(name))]
  if (unmatched.length === free.length) unmatched.forEach((name, index) => names.set(name, free[index]))
  return names
})

/** Maps a path in a transformation's result to the path in its input. */
const beforeTransformation = (shape: Decoded, path: Path, sent: unknown): Path => {
  const [key, ...rest] = path
  const sources = decodedObjectsOf(shape.from)
  if (key === undefined) return path
  const wireNames = shape.wireNames?.()
  if (wireNames) return [wireNames.get(key) ?? key, ...rest]
  // A Map that was sent as a record is pointed into by the index of an entry.
  if (typeof key === "number" && shape.to.kind === "opaque" && isObject(sent))
    return [Object.keys(sent)[key] ?? key, ...rest.slice(1)]
  if (sources.length === 0 || sources.some((source) => source.rest.length > 0)) return [sentKeyFor(key, sent), ...rest]
  const names = matchedNames(shape)
  const name = names.has(key) ? names.get(key) : (speltAlike(key, namesIn(sources)) ?? key)
  if (name !== undefined) return [name, ...rest]
  // No such field was sent. If it only groups sent fields, the rest of the path holds; else the whole value is blamed.
  return sources.some(({ fields }) => rest[0] !== undefined && fields.has(rest[0])) ? rest : []
}

/** Maps a path in a transformation's result all the way back to what was sent. */
export const pathBehind = (shape: Decoded, path: Path, sent: unknown): Path =>
  sentPath(shape.from, beforeTransformation(shape, path, sent), sent)

/**
 * Maps a path in a schema's decoded value to the path in what was sent. A key that the schema does not know stays as it
 * is.
 */
export const sentPath = (shape: Shape, path: Path, sent: unknown): Path => {
  const [key, ...rest] = path
  if (key === undefined) return path
  switch (shape.kind) {
    case "lazy":
      return sentPath(shape.get(), path, sent)
    case "decoded":
      return pathBehind(shape, sentPath(shape.to, path, sent), sent)
    case "container": {
      const field = shape.fields.get(key)
      const name = field || shape.rest.length === 0 ? key : sentKeyFor(key, sent)
      const member = field?.shape ?? shape.rest[0]
      return member ? [name, ...sentPath(member, rest, memberOf(sent, name))] : path
    }
    case "union": {
      const members = shape.members.filter((each) => containersOf(each).length > 0 && (!sent || admits(each, sent)))
      const wasSent = (member: Shape) => memberOf(sent, sentPath(member, [key], sent)[0] ?? key) !== undefined
      const declares = (member: Shape) => decodedObjectsOf(member).some(({ fields }) => fields.has(key))
      const declaring = members.filter(declares)
      const member = declaring.find(wasSent) ?? declaring[0] ?? members[0]
      return member ? sentPath(member, path, sent) : path
    }
    default:
      return path
  }
}
