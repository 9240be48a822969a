import * as Duration from "effect/Duration"
import * as Equal from "effect/Equal"
import * as Option from "effect/Option"

export type DurationInput = Duration.Input

export const toDuration = (input: DurationInput): Duration.Duration | undefined =>
  Option.getOrUndefined(Duration.fromInput(input))

export const sameStructure = (self: object, that: object): boolean => Equal.equals(self, that)
