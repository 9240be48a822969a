import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { causeOf, leavesOf } from "../compat/cause.js"
import { isInterruption } from "../compat/leaf.js"
import { combineAll, toApiError } from "./algebra.js"
import { placeFailure } from "./at.js"
import { withTiesNamed } from "./ownDetail.js"

type Check = Effect.Effect<unknown, unknown, unknown>

/** What `ApiError.validate` takes: a tuple, an iterable or a record of effects. */
export type Checks = Iterable<Check> | Readonly<Record<string, Check>>

/** Options of `ApiError.validate`. */
export interface ValidateOptions {
  /** Runs each check `at` its key or its index. */
  readonly paths?: boolean | undefined
  /** How many checks run at once. Default 1. */
  readonly concurrency?: number | "unbounded" | undefined
}

const validateAll = (checks: Checks, options: ValidateOptions | undefined): Check =>
  Effect.suspend(() => {
    const keys = Symbol.iterator in checks ? undefined : Object.keys(checks)
    const list = Symbol.iterator in checks ? checks : Object.values(checks)
    return Effect.flatMap(
      Effect.forEach(list, (check) => Effect.exit(check), { concurrency: options?.concurrency ?? 1 }),
      (exits): Check => {
        if (exits.every(Exit.isSuccess)) {
          const values = exits.map((exit) => exit.value)
          return Effect.succeed(keys ? Object.fromEntries(keys.map((key, index) => [key, values[index]])) : values)
        }
        const leavesByCheck = exits.map((exit) => (Exit.isFailure(exit) ? leavesOf(exit.cause) : []))
        const errors = leavesByCheck.flatMap((leaves, index) =>
          leaves
            .filter((leaf) => leaf._tag === "Fail")
            .map(({ value }) => toApiError(options?.paths ? placeFailure(value, [keys?.[index] ?? index]) : value))
        )
        // A defect or an interruption is no verdict on the input, and stays what it is.
        const interrupted = leavesByCheck.filter((leaves) => leaves.every(isInterruption)).flat()
        const rest = [...leavesByCheck.flat().filter((leaf) => leaf._tag === "Die"), ...interrupted]
        if (errors.length === 0) return Effect.failCause(causeOf(rest))
        return Effect.failCause(causeOf([{ _tag: "Fail", value: combineAll(withTiesNamed(errors)) }, ...rest]))
      }
    )
  })

/**
 * Tells the options of the pipeable form from a record of checks. A check may be called `paths`, but is then an Effect,
 * and an empty record counts as checks.
 */
const isOptions = (first: Checks | ValidateOptions): first is ValidateOptions => {
  const entries = Symbol.iterator in first ? [] : Object.entries(first)
  const isOption = ([name, value]: [string, unknown]) =>
    (name === "paths" || name === "concurrency") && !Effect.isEffect(value)
  return entries.length > 0 && entries.every(isOption)
}

export const validate = (first: Checks | ValidateOptions | undefined, options?: ValidateOptions): unknown =>
  first === undefined || isOptions(first) ? (checks: Checks) => validateAll(checks, first) : validateAll(first, options)
