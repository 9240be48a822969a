import type * as Cause from "effect/Cause"
import type { MapForeign } from "../error/fold.js"
import type { ApiError } from "../error/model.js"
import type { ChooseLogLevel } from "../report/report.js"

/** What `onError` learns of a failed call beside its answer. */
export interface Failure {
  /** Everything that went wrong. It is private. */
  readonly cause: Cause.Cause<unknown>
  /** The RPC's tag. */
  readonly route: string
  /** The call's headers, with lower-case names. */
  readonly headers: Readonly<Record<string, string>>
  readonly requestId: string | undefined
}

/** Options of `RpcErrors.layer`. */
export interface LayerOptions {
  /**
   * Turns a failure or a defect that is not ours into one of our errors. `undefined` leaves it `Unknown`. If it throws,
   * the answer is `Unknown` and both faults are logged.
   */
  readonly map?: MapForeign | undefined
  /** Adds the broken rule to each detail's `meta`, under its JSON Schema keyword: `{ minLength: 8 }`. */
  readonly constraints?: boolean | undefined
  /**
   * The level of a failed call's log line. `undefined` keeps the default, which is `"error"` for a 5xx and `"debug"` for
   * a 4xx. If the function throws or gives anything else, that is logged and the default holds.
   *
   * @example
   * logLevel: (error) => (error.kind === "Maintenance" ? "info" : undefined)
   */
  readonly logLevel?: ChooseLogLevel | undefined
  /**
   * Called once for each failed call. It cannot change the answer, and its own failure is logged. If it gives an Effect
   * or a Promise, the answer waits one second at most, and the hook then goes on in the background. The answer to
   * a bad payload does not wait.
   */
  readonly onError?: ((error: ApiError, failure: Failure) => unknown) | undefined
}
