// Finds the Redacted fields of a schema in a value as it was received, where they are still plain text.
import { cached } from "../wire/cached.js"
import type { Path } from "../wire/fieldPath.js"
import { type Container, containerTypeOf, type Shape } from "./shape.js"

// A recursive schema may make a new copy of itself at every level.
const maxLazyShapes = 200

const maxValueDepth = 32

const sum = (counts: ReadonlyArray<number>) => counts.reduce((total, count) => total + count, 0)

/** How many Redacted schemas a shape holds. What lies behind a recursion counts once. */
const redactedIn = cached((root: Shape): number => {
  const pending = new Set([root])
  const count = (shape: Shape): number => {
    switch (shape.kind) {
      case "opaque":
        return shape.isRedacted ? 1 : sum(shape.parameters.map(count))
      case "container":
        return sum([...Array.from(shape.fields.values(), (field) => field.shape), ...shape.rest].map(count))
      case "union":
        return sum(shape.members.map(count))
      case "decoded":
        return Math.max(count(shape.from), count(shape.to))
      case "lazy":
        if (pending.size < maxLazyShapes) pending.add(shape.get())
        return 0
      default:
        return 0
    }
  }
  let total = 0
  for (const shape of pending) total += count(shape)
  return total
})

/** The containers that a value of a shape may be, or `undefined` if all of the value is to be hidden. */
const visibleContainersOf = cached((root: Shape): ReadonlyArray<Container> | undefined => {
  const containers: Array<Container> = []
  const shapes = new Set([root])
  for (const shape of shapes) {
    if (shape.kind === "container") containers.push(shape)
    else if (shape.kind === "union") shape.members.forEach((member) => shapes.add(member))
    else if (shape.kind === "lazy") shapes.add(shape.get())
    else if (shape.kind === "opaque") {
      if (shape.isRedacted) return undefined
      shape.parameters.forEach((parameter) => shapes.add(parameter))
    } else if (shape.kind === "decoded") {
      // A transformation that makes a Redacted may take it from anywhere in its input.
      if (redactedIn(shape.to) > redactedIn(shape.from)) return undefined
      shapes.add(shape.from).add(shape.to)
    }
  }
  return containers
})

const isPublic = (shapes: ReadonlyArray<Shape>) => shapes.every((shape) => redactedIn(shape) === 0)

/**
 * The shapes of the member at a key. None means that it is hidden, as an undeclared one is: it may be a misspelt
 * secret.
 */
const shapesAt = (shapes: ReadonlyArray<Shape>, key: PropertyKey): ReadonlyArray<Shape> => {
  const all = shapes.map(visibleContainersOf)
  if (all.includes(undefined)) return []
  const type = typeof key === "number" ? "array" : "object"
  const members = all
    .flatMap((containers) => containers ?? [])
    .filter((container) => container.type === type)
    .flatMap(({ fields, rest }) => fields.get(key)?.shape ?? rest)
  return [...new Set(members)]
}

const masked = (shapes: ReadonlyArray<Shape>, value: unknown, depth: number): unknown => {
  if (shapes.length === 0 || depth > maxValueDepth) return undefined
  if (isPublic(shapes)) return value
  // A text in place of an object may be that object's JSON.
  if (containerTypeOf(value) === undefined || shapes.some((shape) => !visibleContainersOf(shape))) return undefined
  const member = (key: PropertyKey, inner: unknown) => {
    const shown = masked(shapesAt(shapes, key), inner, depth + 1)
    return shown === undefined ? "<redacted>" : shown
  }
  return Array.isArray(value)
    ? value.map((item, index) => member(index, item))
    : Object.fromEntries(Object.entries(Object(value)).map(([key, item]) => [key, member(key, item)]))
}

/** What may be shown of the value at a path in a schema: `undefined` if nothing. */
export const withoutRedacted = (root: Shape, path: Path, value: unknown): unknown => {
  let shapes: ReadonlyArray<Shape> = [root]
  for (const key of path) {
    if (shapes.length === 0 || isPublic(shapes)) break
    shapes = shapesAt(shapes, key)
  }
  return masked(shapes, value, 0)
}
