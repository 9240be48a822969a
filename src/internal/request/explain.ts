// HttpApiBuilder stops at the first part of a request that it cannot decode. This says all that is wrong with it.
import type * as Cause from "effect/Cause"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { leavesOf } from "../compat/cause.js"
import { withFiber } from "../compat/fiber.js"
import { refusalOf } from "../compat/platformErrors.js"
import { failedRead, type Refusal, unreadableBody } from "../compat/refusal.js"
import { type HttpServerRequest, requestIn } from "../compat/request.js"
import { JsonSyntaxError } from "../compat/requestJson.js"
import { waitAtMost } from "../compat/waitAtMost.js"
import { detailsOfFindings, type Finding, required, type ValidationOptions } from "../validation/finding.js"
import { makeBudget } from "../validation/budget.js"
import { withinMaxDetails } from "../validation/search.js"
import type { Detail } from "../wire/detail.js"
import type { ResolvedLimits } from "../wire/limits.js"
import { lacksBoundary, wrongPacking } from "./bodyType.js"
import type { Budget, Inspection, RequestPart } from "./part.js"

export interface RefusedRequest {
  /** In the order of HttpApiBuilder, from the part that it stopped at. */
  readonly parts: ReadonlyArray<RequestPart>
  readonly context: Context.Context<never>
  /** The media types that the endpoint declares for its body. */
  readonly bodyTypes: ReadonlyArray<string>
  readonly limits: ResolvedLimits
  readonly validation: Omit<ValidationOptions, "domain">
}

type Outcome = Exit.Exit<Inspection, unknown> | undefined

const emptyBody: Finding = { ...required, reason: "The body is empty", path: [] }

const isEmptyBody = ({ value }: Inspection, { headers }: HttpServerRequest): boolean =>
  value === undefined ||
  (value === null && Number(headers["content-length"] ?? 0) === 0 && !headers["transfer-encoding"])

const refusalOfUnread = (cause: Cause.Cause<unknown>, request: HttpServerRequest): Refusal | undefined => {
  const failure = leavesOf(cause)[0]?.value
  const refusal = failure instanceof JsonSyntaxError ? failedRead(failure) : refusalOf(failure)
  return refusal && lacksBoundary(request)
    ? unreadableBody("The Content-Type of a multipart body must name its boundary")
    : refusal
}

/** What is wrong with one part, if anything. */
const refusalOfPart = ({ domain }: RequestPart, outcome: Outcome, refused: RefusedRequest): Refusal | undefined => {
  if (outcome === undefined) return undefined
  const request = requestIn(refused.context)
  if (Exit.isFailure(outcome)) {
    const refusal = refusalOfUnread(outcome.cause, request)
    const isUnreadable = refusal !== undefined && refusal._tag !== "TooLarge"
    return (isUnreadable && wrongPacking(request, refused.bodyTypes, undefined)) || refusal
  }
  const inspection = outcome.value
  if (inspection.findings.length === 0) return undefined
  const isBody = domain === "request.body"
  const packing = isBody ? wrongPacking(request, refused.bodyTypes, inspection) : undefined
  const findings = isBody && isEmptyBody(inspection, request) ? [emptyBody] : inspection.findings
  const { echoValues, constraints } = refused.validation
  const options = { domain, echoValues, constraints }
  return packing ?? { _tag: "BadFields", details: detailsOfFindings(findings, options) }
}

const maxUnreadBytes = 1_048_576

const maxUnreadMillis = 1000

/** HttpApiBuilder would have answered without this body, so only a short one is waited for, and not for long. */
const inspectUnreadBody = (part: RequestPart, { context }: RefusedRequest, budget: Budget): Effect.Effect<Outcome> => {
  const { headers } = requestIn(context)
  if (headers["transfer-encoding"] || headers["expect"] || Number(headers["content-length"]) > maxUnreadBytes)
    return Effect.succeed(undefined)
  return withFiber((fiber) => waitAtMost(fiber, maxUnreadMillis, outcomeOf(part, context, budget)))
}

const outcomeOf = (part: RequestPart, context: Context.Context<never>, budget: Budget): Effect.Effect<Outcome> =>
  Effect.exit(Effect.suspend(() => part.inspect(context, budget)))

const domainOrder: ReadonlyArray<string | undefined> = [
  "request.path",
  "request.query",
  "request.headers",
  "request.body"
]

/** Unreadable JSON comes first, since it gives the answer its code. */
const inReadingOrder = (refusals: ReadonlyArray<Refusal>): ReadonlyArray<Detail> => {
  const rank = ({ _tag, details }: Refusal) => (_tag === "BadJson" ? -1 : domainOrder.indexOf(details[0]?.domain))
  return refusals.toSorted((a, b) => rank(a) - rank(b)).flatMap(({ details }) => details)
}

/** The first refusal decides, as it does for HttpApiBuilder. The others only add their details. */
const merged = (refusals: ReadonlyArray<Refusal>, isPartial: boolean, maxDetails: number): Refusal | undefined => {
  const [first] = refusals
  if (first === undefined || (first._tag !== "BadFields" && first._tag !== "BadJson")) return first
  const details = refusals.length === 1 ? first.details : inReadingOrder(refusals)
  return {
    _tag: refusals.some(({ _tag }) => _tag === "BadJson") ? "BadJson" : "BadFields",
    details: withinMaxDetails(details, isPartial, maxDetails)
  }
}

/** Gives `undefined` if nothing is wrong with these parts. A check that crashes on the way has no say. */
export const explain = /* @__PURE__ */ Effect.fnUntraced(function* (
  refused: RefusedRequest
): Effect.fn.Return<Refusal | undefined> {
  const { parts, context, limits } = refused
  const refusals: Array<Refusal> = []
  let isPartial = false
  const budget = makeBudget(limits)
  for (const [index, part] of parts.entries()) {
    if (budget.fields <= 0) break
    const isUnread = index > 0 && part.domain === "request.body"
    const outcome = yield* isUnread ? inspectUnreadBody(part, refused, budget) : outcomeOf(part, context, budget)
    const refusal = refusalOfPart(part, outcome, refused)
    isPartial ||= outcome?._tag === "Success" && outcome.value.isPartial
    if (refusal === undefined) continue
    refusals.push(refusal)
  }
  return merged(refusals, isPartial, limits.maxDetails)
})
