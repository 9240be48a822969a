// HttpApiBuilder stops at the first part of a request that it cannot decode. This says all that is wrong with it.
//
// The headers are searched first, whichever part was refused. A service may check a credential in their schema, and
// a caller who fails that check must not learn from the checks of the other parts, such as which addresses are taken.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { leavesOf } from "../compat/cause.js"
import { withFiber } from "../compat/fiber.js"
import { refusalOf } from "../compat/platformErrors.js"
import { failedRead, type Refusal, unreadableBody } from "../compat/refusal.js"
import type { HttpServerRequest } from "../compat/request.js"
import { JsonSyntaxError } from "../compat/requestJson.js"
import { waitAtMost } from "../compat/waitAtMost.js"
import type { SearchBudget } from "../validation/budget.js"
import {
  detailsOfFindings,
  type Finding,
  required,
  type ValidationOptions,
  withinMaxDetails
} from "../validation/finding.js"
import { findBadFields, findingsOf, type Found } from "../validation/search.js"
import type { Detail } from "../wire/detail.js"
import { lacksBoundary, wrongPacking } from "./bodyType.js"
import { hasOwnCheck } from "./ownChecks.js"
import type { Inspection, PartValue, RequestPart, RoutedRequest } from "./part.js"

export interface RefusedRequest {
  /** In the order of HttpApiBuilder, from the part that it stopped at. */
  readonly parts: ReadonlyArray<RequestPart>
  readonly routed: RoutedRequest
  /** The media types that the endpoint declares for its body. */
  readonly bodyTypes: ReadonlyArray<string>
  readonly budget: SearchBudget
  readonly validation: Omit<ValidationOptions, "domain">
}

const emptyBody: Finding = { ...required, reason: "The body is empty", path: [] }

const isEmptyBody = ({ value }: Inspection, { headers }: HttpServerRequest): boolean =>
  value === undefined ||
  (value === null && Number(headers["content-length"] ?? 0) === 0 && !headers["transfer-encoding"])

const findingsOfBody = (inspection: Inspection, request: HttpServerRequest): ReadonlyArray<Finding> => {
  const { line, findings } = inspection
  if (line !== undefined) return findings.map((finding) => ({ ...finding, reason: `Line ${line}: ${finding.reason}` }))
  return isEmptyBody(inspection, request) ? [emptyBody] : findings
}

const refusalOfUnreadable = (cause: Cause.Cause<unknown>, refused: RefusedRequest): Refusal | undefined => {
  const { request } = refused.routed
  const failure = leavesOf(cause)[0]?.value
  const said = failure instanceof JsonSyntaxError ? failedRead(failure) : refusalOf(failure)
  const refusal =
    said && lacksBoundary(request)
      ? unreadableBody("The Content-Type of a multipart body must name its boundary")
      : said
  const isUnreadable = refusal !== undefined && refusal._tag !== "TooLarge"
  return (isUnreadable && wrongPacking(request, refused.bodyTypes, undefined)) || refusal
}

const refusalOfPart = (
  { domain }: RequestPart,
  inspection: Inspection,
  refused: RefusedRequest
): Refusal | undefined => {
  if (inspection.findings.length === 0) return undefined
  const { request } = refused.routed
  const isBody = domain === "request.body"
  const packing = isBody ? wrongPacking(request, refused.bodyTypes, inspection) : undefined
  const findings = isBody ? findingsOfBody(inspection, request) : inspection.findings
  const { echoValues, constraints } = refused.validation
  return packing ?? { _tag: "BadFields", details: detailsOfFindings(findings, { domain, echoValues, constraints }) }
}

const maxUnreadBytes = 1_048_576

const maxUnreadMillis = 1000

/** HttpApiBuilder would have answered without this body, so only a short one is waited for, and not for long. */
const ifSoonRead = <A>(reading: Effect.Effect<A>, { headers }: HttpServerRequest): Effect.Effect<A | undefined> =>
  headers["transfer-encoding"] || headers["expect"] || Number(headers["content-length"]) > maxUnreadBytes
    ? Effect.succeed(undefined)
    : withFiber((fiber) => waitAtMost(fiber, maxUnreadMillis, reading))

const read = (part: RequestPart, { parts, routed }: RefusedRequest) => {
  const reading = Effect.exit(Effect.suspend(() => part.read(routed)))
  return part.domain === "request.body" && part !== parts[0] ? ifSoonRead(reading, routed.request) : reading
}

/** Whether each check that the service has on the headers has passed. One on a missing header has not. */
const admitsCaller = ({ schema: { ast } }: PartValue, { findings, isConclusive }: Found): boolean =>
  isConclusive ? !findings.some(({ path }) => hasOwnCheck(ast, path[0])) : !hasOwnCheck(ast)

/** The findings of HttpApiBuilder's own issue, which stock would have sent to this caller too. */
const withoutSearch = (given: PartValue, { limits }: SearchBudget): Found => ({
  findings: given.issue ? findingsOf(given, given.issue, limits.maxDetails + 1) : [],
  isPartial: false,
  isConclusive: false
})

const domainOrder: ReadonlyArray<string | undefined> = [
  "request.path",
  "request.query",
  "request.headers",
  "request.body"
]

/** Details go in the order in which a request is written. Bad JSON comes first, since it gives the answer its code. */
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

const isHeaders = ({ domain }: RequestPart): boolean => domain === "request.headers"

/** Gives `undefined` if nothing is wrong with these parts. Their checks run on the fiber of this effect. */
export const explain = /* @__PURE__ */ Effect.fnUntraced(function* (
  refused: RefusedRequest
): Effect.fn.Return<Refusal | undefined> {
  const { parts, budget } = refused
  const refusals: Array<Refusal | undefined> = parts.map(() => undefined)
  let isPartial = false
  let isAdmitted = true
  for (const part of parts.toSorted((a, b) => Number(isHeaders(b)) - Number(isHeaders(a)))) {
    const index = parts.indexOf(part)
    if (index > 0 && (!isAdmitted || budget.fields <= 0)) continue
    const given = yield* read(part, refused)
    if (given === undefined) continue
    if (Exit.isFailure(given)) {
      refusals[index] = refusalOfUnreadable(given.cause, refused)
      continue
    }
    const { value, line } = given.value
    const found: Found = isAdmitted ? yield* findBadFields(given.value, budget) : withoutSearch(given.value, budget)
    if (isHeaders(part)) isAdmitted = admitsCaller(given.value, found)
    isPartial ||= found.isPartial
    refusals[index] = refusalOfPart(part, { value, line, findings: found.findings }, refused)
  }
  const all = refusals.filter((refusal) => refusal !== undefined)
  return merged(all, isPartial, budget.limits.maxDetails)
})
