import * as Duration from "effect/Duration"
import * as Option from "effect/Option"

export type DurationInput = Duration.Input

export const toDuration = (input: DurationInput): Duration.Duration | undefined =>
  Option.getOrUndefined(Duration.fromInput(input))

/** Effect 4 compares by structure already. */
export const equalityMembers: PropertyDescriptorMap = {}
