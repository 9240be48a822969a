// What RpcServer does and does not promise. Were one of these to change, a defect's text would reach the caller.
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Assumption } from "../compat/assumptions.js"
import { describe } from "../error/describe.js"
import { redactLeaves } from "../report/redact.js"
import { once } from "../wire/cached.js"
import type { CallOptions } from "./serveCall.js"

/** One call of an RPC whose result is a number. It is added to a bound group, and then so is the middleware. */
export interface Trial {
  readonly isStream: boolean
  readonly handler: () => unknown
  /** Runs before the handler. */
  readonly middleware: Effect.Effect<void>
}

/** Makes the call to a real RpcServer, at once and in a runtime of its own. Gives the first answer that it sends. */
export type RunTrial = (trial: Trial, options: CallOptions) => unknown

export const trialRequest = { _tag: "Request", id: "1", tag: "trial", payload: null, headers: [] } as const

const secret = "not for the caller"

const hides = (run: RunTrial, trial: Partial<Trial>, { fromLog = false } = {}) =>
  once(() => {
    const logged: Array<string> = []
    const report: CallOptions["report"] = (_facts, _cause, { leaves }) =>
      Effect.sync(
        () =>
          void logged.push(
            redactLeaves(leaves)
              .map(({ value }) => describe(value))
              .join()
          )
      )
    const whole = { isStream: false, handler: () => Effect.succeed(1), middleware: Effect.void, ...trial }
    const sent = JSON.stringify(run(whole, { report }))
    return logged.length === 1 && !sent.includes(secret) && !(fromLog && logged.join().includes(secret))
  })

const throwSecret = (): never => {
  throw new Error(secret)
}

export const rpcAssumptions = (run: RunTrial): ReadonlyArray<Assumption> => [
  {
    that: "the builders of a group can keep it bound, and RpcServer runs the last middleware outside the others",
    holds: hides(run, { middleware: Effect.die(secret) })
  },
  {
    that: "RpcServer calls the handlers that a group's toLayer was given",
    holds: hides(run, { handler: throwSecret })
  },
  {
    that: "a result that fails its schema can be answered, and logged without its data, while RpcServer encodes it",
    holds: hides(run, { handler: () => Effect.succeed(secret) }, { fromLog: true })
  },
  {
    that: "an element that fails its schema can be answered, and logged without its data, while RpcServer encodes it",
    holds: hides(run, { isStream: true, handler: () => Stream.make(secret) }, { fromLog: true })
  }
]
