import * as Duration from "effect/Duration"
import * as Equal from "effect/Equal"
import * as Utils from "effect/Utils"
import { attempt } from "../wire/attempt.js"

export type DurationInput = Duration.DurationInput

export const toDuration = (input: DurationInput): Duration.Duration | undefined => attempt(() => Duration.decode(input))

/**
 * The content of a Map, a Set, bytes or an object without a prototype. `Equal.equals` does not look into those, even
 * inside `Utils.structuralRegion`.
 */
const contentOf = (u: unknown): unknown => {
  if (u instanceof Map || u instanceof Set || u instanceof Uint8Array) return [...u]
  return typeof u === "object" && u !== null && Object.getPrototypeOf(u) === null ? { ...u } : u
}

const sameContent = (self: unknown, that: unknown): boolean => {
  const [left, right] = [contentOf(self), contentOf(that)]
  return left === self && right === that ? Object.is(self, that) : Equal.equals(left, right)
}

/** Compares by content. Outside `Utils.structuralRegion`, `Equal.equals` compares arrays and objects by reference. */
export const sameStructure = (self: object, that: object): boolean =>
  Utils.structuralRegion(() => Equal.equals(self, that), sameContent)
