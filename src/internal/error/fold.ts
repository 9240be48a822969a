// The fold gives the one error that answers for a whole Cause. Each leaf of the Cause is matched against the rows of
// `answerToFault`, and `combine` picks among their answers.
import * as Match from "effect/Match"
import { isTagged } from "effect/Predicate"
import { isTimeout } from "../compat/cause.js"
import { isByClient, isInterruption, type Leaf } from "../compat/leaf.js"
import { isHttpClientError, refusalOf } from "../compat/platformErrors.js"
import type { Refusal } from "../compat/refusal.js"
import { attempt } from "../wire/attempt.js"
import { kindOfStatus } from "../wire/catalog.js"
import { type Detail, noDetails } from "../wire/detail.js"
import { rejectedIn } from "../wire/rejection.js"
import { makeSpec } from "../wire/spec.js"
import { causeChain, findError, withDetails } from "./algebra.js"
import { makeErrorClass } from "./errorClass.js"
import { hasHistory, isForeignUpstream, isUpstream, wrapsForeign } from "./history.js"
import { type AnyClass, type ApiError, construct, isApiError } from "./model.js"
import { setPrivate } from "./privateMember.js"
import * as Errors from "./ready.js"
import { withoutStack } from "./stack.js"
import { combineAnswers, isCombined, openRejected, noteAnswerToOperand, splitCombined, unwrapped } from "./wrapped.js"

/** Turns an error that is not ours into one that is, or gives `undefined` to leave it a 500. */
export type MapForeign = (error: unknown) => ApiError | undefined

/** What only the server can know of a leaf. */
export interface ServerFacts {
  /** For a foreign error that is declared or Respondable, an error of ours with the status that it is answered with. */
  readonly declared?: ApiError | undefined
  /** Why the request was refused, now that the request has been looked at. */
  readonly refusal?: Refusal | undefined
}

export interface FoldOptions {
  readonly map?: MapForeign | undefined
  readonly invalidRequest?: AnyClass | undefined
}

/** One leaf of a Cause, as the rows of the fold see it. */
interface Fault extends ServerFacts {
  readonly leaf: Leaf
  /** The failure or the defect, without the `Unknown` that `wrap` may have put around it. */
  readonly value: unknown
  /** The details that `wrap` added to an error that is not ours. */
  readonly addedDetails: ReadonlyArray<Detail>
  /** The error of this library that the value is, or has in its `cause` chain. */
  readonly ours: ApiError | undefined
  readonly options: FoldOptions
}

export const causedBy = (Class: AnyClass, cause: unknown): ApiError => withoutStack(() => construct(Class, { cause }))

/** An error of the ready class that stands for a status. */
export const errorOfStatus = (status: number, cause?: unknown): ApiError => {
  const error = causedBy(Errors[kindOfStatus(status)], cause)
  if (error.status !== status) setPrivate(error, "status", status)
  return error
}

/** What one of our errors answers with: itself, unless it is another service's. */
export const hideUpstream = (error: ApiError): ApiError =>
  isUpstream(error) ? causedBy(Errors.BadGateway, error) : error

// No kind has the status 426.
const UpgradeRequired: AnyClass = /* @__PURE__ */ makeErrorClass(
  /* @__PURE__ */ makeSpec("UpgradeRequired", { kind: "BadRequest", status: 426, title: "upgrade required" }, {}),
  {}
)

const refusedFor =
  (reason: Refusal["_tag"]) =>
  ({ refusal }: Fault): boolean =>
    refusal?._tag === reason

const refuseWith = (Class: AnyClass) => (fault: Fault) => construct(Class, { details: fault.refusal?.details })

export const answerToBadFields = (details: Refusal["details"] | undefined, { invalidRequest }: FoldOptions): ApiError =>
  construct(invalidRequest ?? Errors.InvalidArgument, { details })

const hideBehind = (Class: AnyClass) => (fault: Fault) => causedBy(Class, fault.value)

/**
 * Whether the leaf is another service's failure. A declared error does not count merely because its cause is one, since
 * the service has chosen to answer with it.
 */
const isFromAnotherService = ({ ours, declared, value }: Fault): boolean =>
  (ours !== undefined && declared === undefined && isUpstream(ours)) ||
  isForeignUpstream(value) ||
  isHttpClientError(value) ||
  isTagged(value, "RpcClientError")

const isTimedOut = ({ value }: Fault): boolean => isTimeout(value)

const hasClientLeft = ({ leaf }: Fault): boolean => isByClient(leaf)

const isInterrupted = ({ leaf }: Fault): boolean => isInterruption(leaf)

const isRejection = ({ value, declared }: Fault): boolean => declared === undefined && rejectedIn(value).length > 0

const answerToRejection = ({ leaf, value, options }: Fault): ApiError =>
  fold(openRejected({ _tag: leaf._tag === "Die" ? "Die" : "Fail", value }), options)

/** Whether the way from a failure to the error of ours in its `cause` chain leads through a fiber that has died. */
const leadsThroughDefect = (failure: unknown): boolean => {
  for (const link of causeChain(failure)) {
    if (isApiError(link) && !wrapsForeign(link)) return false
    if (rejectedIn(link).some(({ _tag }) => _tag === "Die")) return true
  }
  return false
}

const mappedByUser = ({ options, value }: Fault): ApiError | undefined => {
  const mapped = isApiError(value) ? undefined : options.map?.(value)
  if (!isApiError(mapped)) return undefined
  // `SqlErrors.classify` gives a wrapped timeout for a statement timeout.
  return wrapsForeign(mapped) ? answerToFailure(mapped) : hideUpstream(mapped)
}

/** The rows, in the order and the words of the table in docs/serving.md. The first that matches gives the answer. */
const answerToFault = Match.type<Fault>().pipe(
  Match.withReturnType<ApiError>(),
  // An error of another service that was not forwarded, or an HttpClient failure
  Match.when(isFromAnotherService, hideBehind(Errors.BadGateway)),
  // A declared or Respondable error that is not ours
  Match.when({ declared: Match.defined }, ({ declared }) => declared),
  // One of our errors, or a failure whose cause chain holds one
  Match.when({ leaf: { _tag: "Fail" }, ours: Match.defined }, ({ ours }) => ours),
  // A request that fails its schemas
  Match.when(refusedFor("BadFields"), ({ refusal, options }) => answerToBadFields(refusal?.details, options)),
  // Unreadable JSON
  Match.when(refusedFor("BadJson"), refuseWith(Errors.InvalidJson)),
  // A body that is refused for its type or its Content-Encoding
  Match.when(refusedFor("WrongBodyType"), refuseWith(Errors.UnsupportedMediaType)),
  // A body or an upload over the server's limit
  Match.when(refusedFor("TooLarge"), refuseWith(Errors.PayloadTooLarge)),
  // A plain request to an endpoint that only upgrades
  Match.when(refusedFor("NoUpgrade"), refuseWith(UpgradeRequired)),
  // No such route
  Match.when(refusedFor("NoRoute"), refuseWith(Errors.NotFound)),
  // A route that exists under other methods
  Match.when(refusedFor("WrongMethod"), refuseWith(Errors.MethodNotAllowed)),
  // A timeout
  Match.when(isTimedOut, hideBehind(Errors.DeadlineExceeded)),
  // The client went away
  Match.when(hasClientLeft, hideBehind(Errors.Cancelled)),
  // Any other interruption, such as the server stopping
  Match.when(isInterrupted, hideBehind(Errors.Unavailable)),
  // What the map option recognises
  // Anything else
  Match.orElse((fault) => mappedByUser(fault) ?? hideBehind(Errors.Unknown)(fault))
)

const faultOf = (leaf: Leaf, options: FoldOptions, facts: ServerFacts): Fault => {
  const found = findError(leaf.value)
  const isCrash = found !== undefined && found !== leaf.value && leadsThroughDefect(leaf.value)
  const isWrapper = found !== undefined && wrapsForeign(found)
  const { value } = unwrapped(isWrapper ? { _tag: "Fail", value: found } : leaf)
  return {
    leaf,
    value,
    // A declared error is sent as its own Schema says, which has no place for details.
    addedDetails: isWrapper && leaf._tag === "Fail" && facts.declared === undefined ? found.details : noDetails,
    ours: isWrapper || isCrash ? undefined : found,
    declared: facts.declared,
    refusal: facts.refusal ?? (isApiError(value) ? undefined : refusalOf(value)),
    options
  }
}

/** The answer to one leaf. Throws if `map` does. */
export const answerToLeaf = (leaf: Leaf, options: FoldOptions = {}, facts: ServerFacts = {}): ApiError => {
  // A value that throws when it is looked at, such as a revoked proxy, is left for the last row.
  const fault = attempt(() => faultOf(leaf, options, facts)) ?? faultOf({ _tag: "Die", value: undefined }, options, {})
  const answer = withDetails(isRejection(fault) ? answerToRejection(fault) : answerToFault(fault), fault.addedDetails)
  if (leaf.splitFrom) noteAnswerToOperand(answer)
  return answer
}

/** The fold of a single failure. Most are errors just as they were made, which answer for themselves. */
export const answerToFailure = (u: unknown): ApiError =>
  isApiError(u) && !hasHistory(u) ? u : fold([{ _tag: "Fail", value: u }])

/**
 * The leaves that decide the answer. Interruptions beside a failure are ignored, because `Effect.all` interrupts the
 * siblings of a fiber that fails. Interruptions alone count as one, which is the client's if any of them is.
 */
export const significantLeaves = (leaves: ReadonlyArray<Leaf>): ReadonlyArray<Leaf> => {
  const failures = leaves.filter((leaf) => leaf._tag !== "Interrupt")
  // Skipping `flatMap` saves 4% of a request that fails.
  if (failures.length > 0) return failures.some(isCombined) ? failures.flatMap(splitCombined) : failures
  if (leaves.length === 0) return [{ _tag: "Die", value: undefined }]
  return [{ _tag: "Interrupt", byClient: leaves.some(isByClient) }]
}

export const fold = (leaves: ReadonlyArray<Leaf>, options: FoldOptions = {}): ApiError =>
  combineAnswers(significantLeaves(leaves).map((leaf) => answerToLeaf(leaf, options)))
