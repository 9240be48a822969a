import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { causeOf, leavesOf } from "../compat/cause.js"
import { isInterruption } from "../compat/leaf.js"
import { combineAll, toApiError } from "./algebra.js"

type Check = Effect.Effect<unknown, unknown, unknown>

/** What `ApiError.validate` takes: a tuple, an iterable or a record of effects. */
export type Checks = Iterable<Check> | Readonly<Record<string, Check>>

export const validate = (checks: Checks, concurrency: number | "unbounded" = 1): Check =>
  Effect.suspend(() => {
    const keys = Symbol.iterator in checks ? undefined : Object.keys(checks)
    const list = Symbol.iterator in checks ? checks : Object.values(checks)
    return Effect.flatMap(
      Effect.forEach(list, (check) => Effect.exit(check), { concurrency }),
      (exits): Check => {
        const failed = exits.filter(Exit.isFailure).map((exit) => leavesOf(exit.cause))
        if (failed.length === 0) {
          const values = exits.filter(Exit.isSuccess).map((exit) => exit.value)
          return Effect.succeed(keys ? Object.fromEntries(keys.map((key, index) => [key, values[index]])) : values)
        }
        const leaves = failed.flat()
        const errors = leaves.filter((leaf) => leaf._tag === "Fail").map(({ value }) => toApiError(value))
        // A defect or an interruption is no verdict on the input, and stays what it is.
        const interrupted = failed.filter((each) => each.every(isInterruption)).flat()
        const rest = [...leaves.filter((leaf) => leaf._tag === "Die"), ...interrupted]
        return Effect.failCause(
          causeOf(errors.length === 0 ? rest : [{ _tag: "Fail", value: combineAll(errors) }, ...rest])
        )
      }
    )
  })
