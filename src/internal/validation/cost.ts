// Estimates what parsing a value would take, without running any check, so that the search can keep to its budget.
import { cached } from "../wire/cached.js"
import { parseJson } from "../wire/json.js"
import {
  admits,
  type Container,
  containersOf,
  containerTypeOf,
  formsOf,
  hasForm,
  memberOf,
  type Shape
} from "./shape.js"

export interface Cost {
  /** One for each value and each schema that it is held against. */
  readonly steps: number
  /** Any of these may be an effectful check, such as a look-up in a database. */
  readonly transformations: number
}

/** A member of a union that is ruled out by a comparison costs far less than one that is parsed. */
const stepsOfComparison = 1 / 8

/** A struct's first field that is a single literal. Both parsers skip a member of a union if that field differs. */
const selectorOf = cached(({ fields }: Container) =>
  [...fields].filter(([, { shape, isOptional }]) => !isOptional && shape.kind === "constant").slice(0, 1)
)

const isTried = (member: Shape, value: unknown): boolean =>
  formsOf(member).some(
    (form) =>
      hasForm(form, value) &&
      (form.kind !== "container" || selectorOf(form).every(([key, { shape }]) => admits(shape, memberOf(value, key))))
  )

/** What a transformation is likely to make of a value: the same but for names, or the JSON or the list in a text. */
const likelyResult = (shape: Extract<Shape, { kind: "decoded" }>, value: unknown): unknown => {
  const { to } = shape
  const wireNames = shape.wireNames?.()
  if (wireNames && wireNames.size > 0) {
    const renamed = [...wireNames].map(([name, wireName]) => [name, memberOf(value, wireName)])
    return { ...Object(value), ...Object.fromEntries(renamed) }
  }
  if (typeof value !== "string" || containersOf(to).length === 0) return value
  const json = parseJson(value)
  return typeof json === "object" ? json : value.split(",")
}

/** Takes every check to pass, and every member of a union to be tried. Counting ends soon after `maxSteps`. */
export const costOf = (root: Shape, rootValue: unknown, maxSteps: number): Cost => {
  const cost = { steps: 0, transformations: 0 }

  const visitMembers = ({ type, fields, rest }: Container, value: object): boolean => {
    for (const [key, { shape, isOptional }] of fields) {
      const member = memberOf(value, key)
      if (!(member === undefined && isOptional) && !visit(shape, member)) return false
    }
    if (rest.length === 0) return true
    const others: ReadonlyArray<unknown> =
      type === "array"
        ? (value as ReadonlyArray<unknown>).slice(fields.size)
        : Object.entries(value).flatMap(([key, member]) => (fields.has(key) ? [] : [member]))
    // The parser stops at a list's first bad item. In a record it may go on, if the signature is not for that key.
    return others.every((member) => rest.filter((shape) => visit(shape, member)).length > 0 || type === "object")
  }

  /** Gives false where the parser is sure to refuse the value, and so to stop. */
  const visit = (shape: Shape, value: unknown): boolean => {
    if (++cost.steps > maxSteps) return false
    switch (shape.kind) {
      case "lazy":
        return visit(shape.get(), value)
      case "union":
        cost.steps += shape.members.length * stepsOfComparison
        return shape.members.filter((member) => isTried(member, value) && visit(member, value)).length > 0
      case "decoded":
        if (!visit(shape.from, value)) return false
        cost.transformations++
        visit(shape.to, likelyResult(shape, value))
        return true
      case "container":
        return hasForm(shape, value) && visitMembers(shape, value as object)
      case "opaque":
        // A collection: its items, or the keys and values of its entries.
        for (const item of Array.isArray(value) ? value : [])
          shape.parameters.forEach((parameter, index) =>
            visit(parameter, shape.parameters.length > 1 ? memberOf(item, index) : item)
          )
        return true
      default:
        return hasForm(shape, value)
    }
  }

  visit(root, rootValue)
  return cost
}

/** Choosing the member that was meant, and then saying why, each go through all members a few times. */
const stepsPerMember = 4

/** What it takes to explain why a value is no member of a union. */
export const stepsToExplain = (union: Shape, value: unknown): number =>
  containerTypeOf(value) === undefined ? 0 : stepsPerMember * containersOf(union).length
