// RpcServer answers a payload that fails its schema before any middleware has run, with a defect that is a sentence.
// So the payload schema of a bound RPC keeps what it has refused, for the code that answers. A client loads this file.
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { hasProperty, isTagged } from "effect/Predicate"
import { leavesOf } from "../compat/cause.js"
import { contextOf, type Fiber, runningFiber, serviceKey, withFiber } from "../compat/fiber.js"
import type { RefusedValue } from "../validation/search.js"
import { callOf, currentCall } from "./call.js"

type Issue = RefusedValue["issue"]

const BadPayloadId = Symbol.for("effect-errdetail/BadPayload")

export interface BadPayload {
  readonly [BadPayloadId]: true
  /** What the search for bad fields starts from. It fails with the defect of a check that has crashed. */
  readonly refused: Effect.Effect<RefusedValue, unknown>
  /** The context that it was decoded in, which has the services of its schema. */
  readonly context: Context.Context<never>
}

export const isBadPayload = (u: unknown): u is BadPayload => hasProperty(u, BadPayloadId)

/**
 * The tags whose handlers were built from a bound group, and so are never called with a {@link BadPayload}. RpcServer
 * decodes in the context of the handlers, so finding this outside a call also shows that RpcServer is decoding.
 */
export const GuardedTags = /* @__PURE__ */ serviceKey<ReadonlySet<string>>("effect-errdetail/GuardedRpcTags")

export const isServerDecoding = (fiber: Fiber, tag: string): boolean =>
  currentCall.get(fiber) === undefined &&
  Option.exists(Context.getOption(contextOf(fiber), GuardedTags), (tags) => tags.has(tag))

const unanswered = new WeakMap<Fiber, { readonly tag: string; readonly payload: BadPayload }>()

/** The payload that this fiber has just failed to decode. RpcServer encodes its defect for it in the same fiber. */
export const takeBadPayload = (fiber: Fiber, tag: string): BadPayload | undefined => {
  const last = unanswered.get(fiber)
  unanswered.delete(fiber)
  return last?.tag === tag ? last.payload : undefined
}

export interface Decoding {
  readonly tag: string
  /** Runs the user's schema. */
  readonly decode: () => Effect.Effect<unknown, Issue>
  readonly refusedWith: (issue: Issue) => Effect.Effect<RefusedValue>
  /** Stands in for the defect of a check, which RpcServer would send to all calls of the connection. */
  readonly crashIssue: () => Issue
  /** Whether RpcServer may be given the {@link BadPayload} as a payload, so that it starts a call like any other. */
  readonly mayStartCall: boolean
}

const onFailure = (decoding: Decoding, cause: Cause.Cause<Issue>): Effect.Effect<unknown, Issue> =>
  withFiber((fiber) => {
    const { tag, refusedWith, crashIssue, mayStartCall } = decoding
    const [first, ...others] = leavesOf(cause)
    const isRefusal = first?._tag === "Fail" && others.every(({ _tag }) => _tag !== "Die")
    const isServer = isServerDecoding(fiber, tag)
    if (!isServer && (!isRefusal || callOf(fiber, tag) !== undefined)) return Effect.failCause(cause)

    const payload: BadPayload = {
      [BadPayloadId]: true,
      refused: isRefusal ? Effect.suspend(() => refusedWith(first.value as Issue)) : Effect.failCause(cause),
      context: contextOf(fiber)
    }
    if (isServer && mayStartCall) return Effect.succeed(payload)
    unanswered.set(fiber, { tag, payload })
    return Effect.failCause(isRefusal ? cause : Cause.fail(crashIssue()))
  })

const orDefect = (decode: Decoding["decode"]): Effect.Effect<unknown, Issue> => {
  try {
    return decode()
  } catch (defect) {
    return Effect.die(defect)
  }
}

/** Decodes as the user's schema does, and keeps what it refuses. */
export const decodePayload = (decoding: Decoding): Effect.Effect<unknown, Issue> => {
  const fiber = runningFiber()
  // RpcServer sends nothing for a notification, so nothing has taken its payload.
  if (fiber) unanswered.delete(fiber)
  const result = orDefect(decoding.decode)
  // A parser that did not have to wait gives an Either on Effect 3, and an Exit on Effect 4.
  if (isTagged(result, "Right") || isTagged(result, "Success")) return result
  // The payload schema of another bound RPC may be a part of this one, and must fail there.
  return Effect.matchCauseEffect(Effect.provideService(result, GuardedTags, new Set()), {
    onSuccess: Effect.succeed,
    onFailure: (cause) => onFailure(decoding, cause)
  })
}
