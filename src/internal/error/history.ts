// What an error gathers while it is wrapped and combined, and how it is copied. A second copy of the package, which may
// be an earlier release, reads the same `History`, so its symbol and the names of its members must stay.
import { copySpan, withoutSpan } from "../compat/cause.js"
import { once } from "../wire/cached.js"
import { isErrorStatus } from "../wire/catalog.js"
import type { Detail } from "../wire/detail.js"
import type { Remote } from "../wire/reading/response.js"
import type { ApiError } from "./model.js"
import { setPublic } from "./overrides.js"
import { setPrivate } from "./privateMember.js"
import { flatten, type Rope } from "./rope.js"
import { withContexts, withoutStack } from "./stack.js"

/** The private side of an error. Only its details are ever sent. */
export interface History {
  /** Wrap contexts, innermost first. */
  readonly contexts: Rope<string>
  /** The errors that it was combined with, kept for the log. */
  readonly others: Rope<ApiError>
  readonly details: Rope<Detail>
  /** Of the errors whose details were joined in it, those that had none. `validate` and `at` give them their own. */
  readonly unheard?: Rope<ApiError> | undefined
  /**
   * Whether it was decoded from another service's response, and `ApiError.forward` has not let it answer our caller.
   */
  readonly upstream: boolean
  /** Whether it is an `Unknown` that `wrap` has put around a foreign error. The fold answers for the error inside. */
  readonly wrapsForeign: boolean
  /**
   * Set if such an `Unknown` has won a `combine`. The foreign error may yet turn out to be declared, or be mapped to a
   * 4xx, so the fold combines the operands again.
   */
  readonly parts?: Operands | undefined
}

/** The errors that were combined, and what `wrap` has added to the result since. */
export interface Operands {
  readonly errors: ReadonlyArray<ApiError>
  readonly contexts: Rope<string>
  readonly details: Rope<Detail>
}

const HistoryId = Symbol.for("effect-errdetail/Trail")

const storedHistory = (error: ApiError & { readonly [HistoryId]?: History }): History | undefined => error[HistoryId]

export const historyOf = (error: ApiError): History =>
  storedHistory(error) ?? { contexts: [], others: [], details: error.details, upstream: false, wrapsForeign: false }

export const hasHistory = (error: ApiError): boolean => storedHistory(error) !== undefined

export const isUpstream = (error: ApiError): boolean => storedHistory(error)?.upstream === true

export const wrapsForeign = (error: ApiError): boolean => storedHistory(error)?.wrapsForeign === true

export const operandsOf = (error: ApiError): Operands | undefined => storedHistory(error)?.parts

/** Sets the history in place, so the error must be new and not yet shared. */
export const startHistory = <E extends ApiError>(error: E, history: Partial<History>): E => {
  setPrivate(error, HistoryId, { ...historyOf(error), ...history })
  return error
}

/** Notes that a new error was decoded from another service's response. It takes that response's status. */
export const markUpstream = <E extends ApiError>(error: E, remote: Remote): E => {
  const status = isErrorStatus(remote.status) ? remote.status : 500
  if (error.status !== status) setPrivate(error, "status", status)
  setPrivate(error, "remote", remote)
  return startHistory(error, { upstream: true })
}

/** On an error with contexts, the stack as it was captured. */
const BareStackId = Symbol.for("effect-errdetail/BareStack")

type Copy = ApiError & { [BareStackId]?: string }

/**
 * The `stack` of an error with contexts. It is put together when it is read, so that wrapping an error n times takes
 * linear time.
 */
const stackOfCopy: PropertyDescriptor = {
  get(this: Copy) {
    return withContexts(String(this[BareStackId]), this, flatten(historyOf(this).contexts).toReversed())
  },
  set(this: Copy, stack: string) {
    this[BareStackId] = stack
  },
  configurable: true
}

const copyStack = (error: Copy, copy: Copy, { contexts }: History): void => {
  const stack = error[BareStackId] ?? error.stack
  if (Array.isArray(contexts) && contexts.length === 0) return void Reflect.set(copy, "stack", stack)
  setPrivate(copy, BareStackId, stack)
  Object.defineProperty(copy, "stack", stackOfCopy)
}

/** A copy of the same class. It runs no constructor, since a subclass may have one of its own. */
export const copyError = <E extends ApiError>(error: E, changes: Partial<History>): E => {
  const next: E = withoutStack(() => Reflect.construct(Error, [], error.constructor))
  const history = { ...historyOf(error), ...changes }
  for (const key of Object.getOwnPropertyNames(error)) {
    if (key === "details" || key === "stack") continue
    const isPrivate = !Object.hasOwn(next, key) && !Object.prototype.propertyIsEnumerable.call(error, key)
    if (isPrivate) setPrivate(next, key, Reflect.get(error, key))
    else Reflect.set(next, key, Reflect.get(error, key))
    // `Reflect.set` makes no own member where the class has a getter, such as one for its message.
    if (!Object.hasOwn(next, key)) setPublic(next, key, Reflect.get(error, key))
  }
  copyStack(error, next, history)
  copySpan(error, next)
  setPrivate(next, HistoryId, history)
  if (Array.isArray(history.details)) return Object.assign(next, { details: history.details })
  let details: ReadonlyArray<Detail> | undefined
  return Object.defineProperty(next, "details", { get: () => (details ??= flatten(history.details)), enumerable: true })
}

// The foreign errors that came from another service. A mark on the error itself would change what Effect 4's
// `Equal.equals` says of it. The set is global, so that a second copy of the package shares it.
const foreignUpstream = /* @__PURE__ */ once((): WeakSet<object> => {
  const key = Symbol.for("effect-errdetail/Upstream")
  const global: { [key]?: WeakSet<object> } = globalThis as object
  return (global[key] ??= new WeakSet())
})

/** Notes that an error which is not ours was decoded from another service's response. */
export const markForeignUpstream = (error: unknown): void => {
  if (typeof error === "object" && error !== null) foreignUpstream().add(error)
}

export const isForeignUpstream = (error: unknown): boolean =>
  typeof error === "object" && error !== null && foreignUpstream().has(withoutSpan(error) as object)
