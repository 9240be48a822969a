// The two versions of Effect have different schema trees, and choosing a union's member, estimating a parse and hiding
// a Redacted need only little of either. A shape is that little: which types, constants and fields a schema takes.
// `shapeOf` makes one from each version's AST, so the code that reads shapes is written once.
import { cached } from "../wire/cached.js"
import { isObject } from "../wire/json.js"
import type { Constant, JsonType } from "./rule.js"
import { anyOf, mismatch, type Verdict } from "./verdict.js"

/** What a schema of either Effect version takes, without its checks. */
export type Shape = (
  | Form
  | { readonly kind: "union"; readonly members: ReadonlyArray<Shape> }
  | Decoded
  | { readonly kind: "lazy"; readonly get: () => Shape }
) & {
  /** Whether its structs, at any depth, hand on the keys that they do not declare. */
  readonly keepsExcessKeys?: boolean
}

/** A transformation, with the shapes of its input and of its result. */
export interface Decoded {
  readonly kind: "decoded"
  readonly from: Shape
  readonly to: Shape
  /** For each key of `to`, its name in `from`. It gives `undefined` unless the transformation says what it renames. */
  readonly wireNames?: () => ReadonlyMap<PropertyKey, PropertyKey> | undefined
}

/** One way that a value may look on the wire. */
export type Form =
  | { readonly kind: "scalar"; readonly type: JsonType }
  /** `value` is the one to name in a sentence; `alias` is taken too, such as "1" for 1 in a query. */
  | { readonly kind: "constant"; readonly value: Constant | undefined; readonly alias?: Constant | undefined }
  | Container
  /** A schema that we cannot see into, such as a declaration, with the shapes of its type parameters. */
  | { readonly kind: "opaque"; readonly parameters: ReadonlyArray<Shape>; readonly isRedacted?: boolean }

/** A struct, a record, a tuple or an array. */
export interface Container {
  readonly kind: "container"
  readonly type: "object" | "array"
  /** The named fields of an object, or the first elements of a tuple. */
  readonly fields: ReadonlyMap<PropertyKey, Field>
  /** What all other members may be. */
  readonly rest: ReadonlyArray<Shape>
}

export interface Field {
  readonly shape: Shape
  readonly isOptional: boolean
  /** The user's message for a wrong value, or for `undefined` a missing one. */
  readonly message: (received: unknown) => string | undefined
}

export const anything: Shape = { kind: "opaque", parameters: [] }

/** The forms of a shape, with nested unions laid flat. */
export const formsOf: (shape: Shape) => ReadonlyArray<Form> = cached((root) => {
  const seen = new Set<Shape>()
  const flat = (shape: Shape): ReadonlyArray<Form> => {
    if (seen.has(shape)) return []
    seen.add(shape)
    if (shape.kind === "union") return shape.members.flatMap(flat)
    if (shape.kind === "decoded") return flat(shape.from)
    return shape.kind === "lazy" ? flat(shape.get()) : [shape]
  }
  return flat(root)
})

export const containersOf: (shape: Shape) => ReadonlyArray<Container> = cached((shape) =>
  formsOf(shape).filter((form) => form.kind === "container")
)

/** The verdict on a value that has none of the forms of a shape. */
export const mismatchOf: (shape: Shape) => Verdict = cached((shape) =>
  mismatch(
    anyOf(
      formsOf(shape).map((form) => ({
        types: "type" in form ? [form.type] : [],
        values: form.kind === "constant" && form.value !== undefined ? [form.value] : []
      }))
    )
  )
)

export const containerTypeOf = (value: unknown): Container["type"] | undefined =>
  Array.isArray(value) ? "array" : isObject(value) ? "object" : undefined

export const hasForm = (form: Form, value: unknown): boolean => {
  if (form.kind === "constant") return value === form.value || (value !== undefined && value === form.alias)
  if (form.kind === "container") return form.type === containerTypeOf(value)
  return form.kind === "opaque" || typeof value === (form.type === "integer" ? "bigint" : form.type)
}

/** Whether a value has one of the forms of a shape, whatever it holds. */
export const admits = (shape: Shape, value: unknown): boolean => formsOf(shape).some((form) => hasForm(form, value))

/** A member that the value itself has, so that `constructor` finds nothing inherited. */
export const memberOf = (value: unknown, key: PropertyKey): unknown =>
  typeof value === "object" && value !== null && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined

/** A copy of an object that has at most this one member. */
export const onlyMember = (value: object, key: PropertyKey): object =>
  Object.hasOwn(value, key) ? { [key]: Reflect.get(value, key) } : {}
