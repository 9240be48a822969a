import { cached } from "../wire/cached.js"
import type { Shape } from "./shape.js"

const deepest = (shapes: ReadonlyArray<Shape>): number =>
  shapes.reduce((most, shape) => Math.max(most, depthOf(shape)), 0)

/**
 * How many levels of a JSON value a schema can look at or hand on. There is no end to them if it is recursive or takes
 * any value somewhere, and only then can a deep body overflow the stack.
 */
export const depthOf: (shape: Shape) => number = cached((shape) => {
  if (shape.keepsExcessKeys) return Infinity
  switch (shape.kind) {
    case "scalar":
    case "constant":
      return 0
    case "container": {
      const members = [...Array.from(shape.fields.values(), (field) => field.shape), ...shape.rest]
      // A struct without fields takes any value as it is.
      return members.length === 0 && shape.type === "object" ? Infinity : 1 + deepest(members)
    }
    case "union":
      return deepest(shape.members)
    case "decoded":
      return depthOf(shape.from)
    default:
      return Infinity
  }
})
