import * as Duration from "effect/Duration"
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import * as Utils from "effect/Utils"
import { attempt } from "../wire/attempt.js"

export type DurationInput = Duration.DurationInput

export const toDuration = (input: DurationInput): Duration.Duration | undefined => attempt(() => Duration.decode(input))

/** Effect 3 compares the arrays and objects inside an error by reference, so no two with details would be equal. */
export const equalityMembers: PropertyDescriptorMap = {
  [Equal.symbol]: {
    value(this: object, that: object) {
      return Utils.structuralRegion(() => Equal.equals({ ...this }, { ...that }))
    }
  },
  [Hash.symbol]: {
    value(this: Error) {
      return Hash.string(this.message)
    }
  }
}
