// RpcServer answers a payload that fails its schema before any middleware has run, with a defect whose text quotes the
// payload. So the payload schema of a bound RPC hands what it refuses to the layer, in one of two ways:
//
// - It fails as ever, and keeps a `RefusedPayload` for its fiber. RpcServer then encodes its defect in that same fiber,
//   and the RPC's schema for defects takes the payload and encodes our answer in place of the defect.
// - On Effect 3 that answer can only be a defect. So where no code of the service's would see it, the schema succeeds
//   with a `BadPayload`. RpcServer starts a call with it, and our middleware fails that call.
//
// A client loads this file, so it imports no server code.
import type * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { Exit } from "effect/Exit"
import * as Option from "effect/Option"
import { hasProperty, isTagged } from "effect/Predicate"
import { leavesOf } from "../compat/cause.js"
import { contextOf, type Fiber, runningFiber, serviceKey, withFiber } from "../compat/fiber.js"
import type { ApiError } from "../error/model.js"
import type { SearchBudget } from "../validation/budget.js"
import type { Found, RefusedValue } from "../validation/search.js"
import { callOf, currentCall } from "./call.js"
import { asPartOfMessage } from "./message.js"

type Issue = RefusedValue["issue"]

/** A payload that has just failed to decode, and has not been searched for more bad fields yet. */
export interface RefusedPayload {
  /** Gives what the search starts from, or fails with the defect of a check that has crashed. */
  readonly refused: (budget: SearchBudget) => Effect.Effect<RefusedValue, unknown>
  /** The context that it was decoded in, which has the services of its schema. */
  readonly context: Context.Context<never>
  /** The error to send, once the payload has been reported. */
  answer?: ApiError
}

const BadPayloadId = Symbol.for("effect-errdetail/BadPayload")

/** A payload that has been searched. */
export interface BadPayload {
  readonly [BadPayloadId]: true
  /** Its bad fields, or the defect of a check that has crashed. */
  readonly found: Exit<Found, unknown>
}

export const badPayload = (found: BadPayload["found"]): BadPayload => ({ [BadPayloadId]: true, found })

export const isBadPayload = (u: unknown): u is BadPayload => hasProperty(u, BadPayloadId)

/**
 * The tags whose handlers were built from a bound group, and so are never called with a {@link BadPayload}. RpcServer
 * decodes in the context of the handlers, so finding this outside a call also shows that RpcServer is decoding.
 */
export const GuardedTags = /* @__PURE__ */ serviceKey<ReadonlySet<string>>("effect-errdetail/GuardedRpcTags")

export const isServerDecoding = (fiber: Fiber, tag: string): boolean =>
  currentCall.get(fiber) === undefined &&
  Option.exists(Context.getOption(contextOf(fiber), GuardedTags), (tags) => tags.has(tag))

const unanswered = new WeakMap<Fiber, { readonly tag: string; readonly payload: RefusedPayload }>()

/** The payload that this fiber has just failed to decode. RpcServer encodes its defect for it in the same fiber. */
export const takeRefusedPayload = (fiber: Fiber, tag: string): RefusedPayload | undefined => {
  const last = unanswered.get(fiber)
  unanswered.delete(fiber)
  return last?.tag === tag ? last.payload : undefined
}

export interface Decoding {
  readonly tag: string
  /** Runs the user's schema. */
  readonly decode: () => Effect.Effect<unknown, Issue>
  /** Gives what the search starts from, for the issue that `decode` has failed with. */
  readonly refusedWith: (issue: Issue, budget: SearchBudget) => Effect.Effect<RefusedValue>
  /** Stands in for the defect of a check, which RpcServer would send to all calls of the connection. */
  readonly crashIssue: () => Issue
  /** Gives the {@link BadPayload} that RpcServer is to start a call with, where it may. */
  readonly startCall?: ((payload: RefusedPayload) => Effect.Effect<BadPayload> | undefined) | undefined
  /** Reports a check that has crashed at once, where RpcServer may never encode an answer. */
  readonly reportCrash?: (payload: RefusedPayload) => Effect.Effect<unknown> | undefined
}

const onFailure = (decoding: Decoding, cause: Cause.Cause<Issue>): Effect.Effect<unknown, Issue> =>
  withFiber((fiber) => {
    const { tag, refusedWith, crashIssue, startCall, reportCrash } = decoding
    const [first, ...others] = leavesOf(cause)
    const isRefusal = first?._tag === "Fail" && others.every(({ _tag }) => _tag !== "Die")
    const isServer = isServerDecoding(fiber, tag)
    // Handlers from an unbound group leave no sign that RpcServer is decoding, so any refusal outside the RPC's own call is kept.
    if (!isServer && (!isRefusal || callOf(fiber, tag) !== undefined)) return Effect.failCause(cause)

    const payload: RefusedPayload = {
      refused: (budget) => (isRefusal ? refusedWith(first.value as Issue, budget) : Effect.failCause(cause)),
      context: contextOf(fiber)
    }
    const starting = isServer ? startCall?.(payload) : undefined
    if (starting !== undefined) return starting
    unanswered.set(fiber, { tag, payload })
    return isRefusal
      ? Effect.failCause(cause)
      : Effect.flatMap(reportCrash?.(payload) ?? Effect.void, () => Effect.fail(crashIssue()))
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
  // RpcServer encodes no answer to a notification, so a payload that it refused for one is still here.
  if (fiber) unanswered.delete(fiber)
  const result = orDefect(decoding.decode)
  // A parser that did not have to wait gives an Either on Effect 3, and an Exit on Effect 4.
  if (isTagged(result, "Right") || isTagged(result, "Success")) return result
  // The payload schema of another bound RPC may be a part of this one, and must fail there.
  return Effect.matchCauseEffect(asPartOfMessage(Effect.provideService(result, GuardedTags, new Set())), {
    onSuccess: Effect.succeed,
    onFailure: (cause) => onFailure(decoding, cause)
  })
}

/** The same schema with another AST. If it is a class, `new`, `make` and `instanceof` still mean the original. */
export const withAst = <S extends object>(schema: S, ast: unknown): S => {
  function Copy(...args: ReadonlyArray<unknown>) {
    return Reflect.construct(schema as new () => object, args)
  }
  Copy.prototype = Reflect.get(schema, "prototype")
  const make: unknown = Reflect.get(schema, "make")
  return Object.defineProperties(Object.setPrototypeOf(Copy, schema), {
    ast: { value: ast, enumerable: true },
    make: { value: typeof make === "function" ? make.bind(schema) : undefined }
  })
}
