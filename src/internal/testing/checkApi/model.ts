// Effect's own arbitraries make decoded values, refuse some schemas, and on Effect 3 never end on a filter that is hard
// to satisfy. They also cannot be told to use a known id. So we describe what a schema takes on the wire as a `Model`,
// propose values for it ourselves, and let the schema say which of them it accepts.
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { hasProperty } from "effect/Predicate"
import { leavesOf } from "../../compat/cause.js"
import { attempt } from "../../wire/attempt.js"
import type { Random } from "./random.js"

/** What a schema's built-in checks ask for. They only guide the proposals, so an exclusive bound is just a bound. */
export interface Bounds {
  readonly minimum?: number | undefined
  readonly maximum?: number | undefined
  readonly multipleOf?: number | undefined
  /** Of a text or a list. */
  readonly minLength?: number | undefined
  readonly maxLength?: number | undefined
  readonly patterns?: ReadonlyArray<string> | undefined
}

export interface ModelMember {
  readonly name: string
  readonly model: Model
  readonly isOptional: boolean
}

export type Structure =
  /** Only `sample` can make an `opaque` value, such as a Date, and `unknown` takes any JSON. */
  | { readonly kind: "string" | "number" | "bigint" | "opaque" | "unknown" }
  | { readonly kind: "constants"; readonly values: ReadonlyArray<unknown> }
  | {
      readonly kind: "object"
      readonly members: ReadonlyArray<ModelMember>
      readonly entries: ReadonlyArray<readonly [key: Model, value: Model]>
    }
  /** The first of `rest` is repeated, and the others end the list. */
  | { readonly kind: "array"; readonly members: ReadonlyArray<ModelMember>; readonly rest: ReadonlyArray<Model> }
  | { readonly kind: "union"; readonly options: ReadonlyArray<Model> }
  | { readonly kind: "lazy"; readonly get: () => Model }
  /** A transformation. `encode` takes a value of `decoded` to the wire, and throws if it cannot. */
  | {
      readonly kind: "encoded"
      readonly wire: Model
      readonly decoded: Model
      readonly encode: (value: unknown) => unknown
    }

export type Model = Structure & {
  readonly bounds: Bounds
  /** False only if the schema surely refuses the value. */
  readonly accepts: (value: unknown) => boolean
  /** Whether it may refuse a value whose members are all accepted. */
  readonly isChecked: boolean
  /** A value from the schema's examples or from Effect's arbitrary for it. It throws if there is none. */
  readonly sample: (random: Random) => unknown
  /** Whether the user has said how to make a value, so that `sample` comes first. */
  readonly prefersSample: boolean
}

/**
 * Gives the issue that a decoder finds in a value, or `undefined` if it finds none or cannot say. It cannot say if it
 * needs a service, throws or waits. One that has waited, as for a database, is stopped and never run again.
 */
export const issueFinder = <A>(decode: (value: A) => Effect.Effect<unknown, unknown>): ((value: A) => unknown) => {
  let waits = false
  return (value) => {
    if (waits) return undefined
    const exit = attempt(() => Effect.runSyncExit(decode(value)))
    const [leaf] = exit?._tag === "Failure" ? leavesOf(exit.cause) : []
    if (leaf?._tag === "Fail") return leaf.value
    const fiber = hasProperty(leaf?.value, "fiber") ? leaf.value.fiber : undefined
    if (Fiber.isFiber(fiber)) {
      waits = true
      Effect.runFork(Fiber.interrupt(fiber))
    }
    return undefined
  }
}

export const acceptedBy = (decode: (value: unknown) => Effect.Effect<unknown, unknown>): Model["accepts"] => {
  const issueIn = issueFinder(decode)
  return (value) => issueIn(value) === undefined
}

const tighter = (pick: (...values: Array<number>) => number, ...values: ReadonlyArray<unknown>) => {
  const numbers = values.filter((value) => typeof value === "number" || typeof value === "bigint").map(Number)
  return numbers.length === 0 ? undefined : pick(...numbers)
}

/** Adds what one check asks for, under the keywords of JSON Schema. */
export const narrowed = (bounds: Bounds, rule: Readonly<Record<string, unknown>>): Bounds => ({
  minimum: tighter(Math.max, bounds.minimum, rule.minimum, rule.exclusiveMinimum),
  maximum: tighter(Math.min, bounds.maximum, rule.maximum, rule.exclusiveMaximum),
  multipleOf: tighter(Math.max, bounds.multipleOf, rule.multipleOf),
  minLength: tighter(Math.max, bounds.minLength, rule.minLength, rule.minItems),
  maxLength: tighter(Math.min, bounds.maxLength, rule.maxLength, rule.maxItems),
  patterns: typeof rule.pattern === "string" ? [...(bounds.patterns ?? []), rule.pattern] : bounds.patterns
})

/** A model that no schema stands behind. */
export const plainModel = (structure: Structure): Model => ({
  ...structure,
  bounds: {},
  accepts: (value) => structure.kind !== "string" || typeof value === "string",
  isChecked: false,
  sample: () => {
    throw new Error("There is no schema to take a sample of")
  },
  prefersSample: false
})
