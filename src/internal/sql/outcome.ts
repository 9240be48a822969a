/** What a transaction that has failed reports. */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import { causeOf, leavesOf } from "../compat/cause.js"
import { asDefects, type Leaf } from "../compat/leaf.js"
import { classify, classifyCommit, classifyUncommitted, isSqlFailure, isToClassify } from "./failures.js"
import { kindOf } from "./kinds.js"
import { type Classified, explained } from "./failures.js"
import type { Level } from "./level.js"
import type { SqlError } from "./sqlClient.js"

/** What one run of a transaction has learned, since the result of `sql.withTransaction` does not tell it. */
export interface Attempt {
  readonly readOnly: boolean
  readonly isNested: boolean
  /** Absent on a driver whose statements we cannot see. */
  level: Level | undefined
  /** How the effect ended. Absent if it never began. */
  exit?: Exit.Exit<unknown, unknown>
}

type Leaves = ReadonlyArray<Leaf>

const failure = (value: unknown): Leaf => ({ _tag: "Fail", value })

/** The effect's own failure, in which only its SQL errors are replaced. */
const ownLeaves = (own: Leaves, level: Level | undefined): Leaves => {
  const as = level === undefined ? classifyUncommitted : classify
  const leaves = own.map((leaf) => (isToClassify(leaf) ? failure(as(leaf.value)) : leaf))
  if (level?.session.lost === undefined) return leaves
  const kind = kindOf(level.session.lost)
  if (kind === "OutcomeUnknown") {
    return own.some(({ value }) => kindOf(value) === kind) ? leaves : [failure(classify(level.session.lost)), ...leaves]
  }
  // If the effect of `sql.withTransaction` caught this, it would report success for writes that are gone.
  const mayCommit = !level.session.ownsCommit && kind !== "Disconnected"
  return mayCommit ? [...asDefects(leaves), { _tag: "Die", value: level.session.lost }] : leaves
}

/** `leaves` are those of the cause with which `sql.withTransaction` has failed. */
const outcome = ({ exit, isNested, level, readOnly }: Attempt, leaves: Leaves): Effect.Effect<Leaves> => {
  if (exit?._tag !== "Failure") {
    // `sql.withTransaction` makes a defect of some failures of BEGIN and COMMIT.
    const as = exit === undefined || isNested || readOnly ? classifyUncommitted : classifyCommit
    return Effect.succeed(leaves.map((leaf) => (isSqlFailure(leaf.value) ? failure(as(leaf.value)) : leaf)))
  }
  const own = leavesOf(exit.cause)
  const added = leaves.filter((leaf) => !own.some(({ value }) => value === leaf.value))
  // A failed ROLLBACK takes the place of the effect's failure, or outranks it. But the database stores nothing without
  // a COMMIT, so that failure is still the right answer. After a savepoint, a COMMIT may yet come.
  const ofRollback = isNested ? [] : added.filter(({ value }) => isSqlFailure(value))
  const others = added.filter((leaf) => !ofRollback.includes(leaf))
  const isStuck = others.some(({ _tag, value }) => _tag === "Die" && isSqlFailure(value))
  const logged = ofRollback.length === 0 ? Effect.void : Effect.logWarning("ROLLBACK failed", causeOf(ofRollback))
  return Effect.as(logged, [...(isStuck ? asDefects(own) : ownLeaves(own, level)), ...others])
}

export const failWith = <E>(attempt: Attempt, cause: Cause.Cause<E | SqlError>) =>
  Effect.gen(function* () {
    const nested = attempt.isNested ? attempt.level : undefined
    if (nested) yield* nested.undo
    const reason = nested && attempt.exit === undefined ? yield* explained(cause, nested.whyOver) : cause
    // Every typed SqlError is replaced here, which the compiler cannot see.
    const replaced = causeOf(yield* outcome(attempt, leavesOf(reason)))
    return yield* Effect.failCause(replaced as Cause.Cause<Exclude<E, SqlError> | Classified>)
  })
