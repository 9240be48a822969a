import type { HttpServerRequest } from "#adapter/server.js"
import type { Detail } from "#core/detail.js"
import { essence, inRange } from "#core/mediaType.js"
import { detailsOfFindings, type Finding, required } from "#core/validation/finding.js"
import { isWithin, parseRequestJson } from "#core/validation/requestJson.js"
import { leavesOf } from "#adapter/runtime.js"
import * as Effect from "effect/Effect"
import * as Errors from "../../errors/ready.js"
import { combineAll } from "../../errors/algebra.js"
import { fold } from "../../errors/fold.js"
import type { ApiError } from "../../errors/model.js"
import { invalidJson, rejection, unreadableBody, unsupportedMediaType } from "../../errors/rejection.js"
import type { Endpoint, RequestInput, RequestPart } from "../api/endpoint.js"
import type { Service } from "../serving/exchange.js"

/** The platform reads a body that has no type as JSON. */
export const bodyTypeOf = (request: HttpServerRequest): string =>
  essence(request.headers["content-type"] || "application/json")

/** The answer, if the request's Content-Type rules its body out. */
export const wrongBodyType = ({ bodyTypes }: Endpoint, request: HttpServerRequest): ApiError | undefined => {
  if (bodyTypes.length === 0) return undefined
  const type = bodyTypeOf(request)
  if (!bodyTypes.some((range) => inRange(type, range))) return unsupportedMediaType(bodyTypes)
  return type === "multipart/form-data" && !/boundary=("[^"]|[^";\s])/i.test(request.headers["content-type"] ?? "")
    ? unreadableBody("The Content-Type of a multipart body must name its boundary")
    : undefined
}

export const jsonOf = (text: Effect.Effect<string, unknown>, { limits }: Service): Effect.Effect<unknown, unknown> =>
  Effect.flatMap(text, (body) => {
    const parsed = parseRequestJson(body, limits.maxRequestDepth)
    return "value" in parsed ? Effect.succeed(parsed.value) : Effect.fail(rejection(invalidJson(parsed.reason)))
  })

export const requestInput = (
  request: HttpServerRequest,
  params: RequestInput["params"],
  query: RequestInput["query"],
  service: Service
): RequestInput => ({
  request,
  params,
  query,
  json: jsonOf(
    Effect.suspend(() => request.text),
    service
  )
})

/** The part that the platform stopped at, and what it found there. */
export interface FirstFailure {
  readonly part: RequestPart
  readonly findings: (value: unknown) => ReadonlyArray<Finding>
}

const emptyBody: Finding = { ...required, reason: "The body is empty", path: [] }

const domainOrder = ["request.path", "request.query", "request.headers", "request.body"]

const detailsOf = (part: RequestPart, input: RequestInput, service: Service, first: FirstFailure | undefined) =>
  Effect.flatMap(part.read(input), (value) => {
    // Collecting every issue of a large body costs many times what accepting it would.
    const isSmall = isWithin(value, service.limits.maxCheckedValues)
    const findings =
      first?.part === part && !isSmall
        ? Effect.succeed(first.findings(value))
        : part.check(value, isSmall ? "all" : "first", input)
    return Effect.map(findings, (found): ReadonlyArray<Detail> => {
      // A schema that asks a database may pass the second time.
      const all = found.length === 0 && first?.part === part ? first.findings(value) : found
      const options = { domain: part.domain, echoValues: service.options.echoValues }
      return detailsOfFindings(all.length > 0 && value === undefined ? [emptyBody] : all, options)
    })
  })

/**
 * Everything that is wrong with these parts of a request, as one error. The platform stops at the first issue of the
 * first part, which keeps good requests fast; only a bad one is gone through again.
 */
export const explain = (
  parts: ReadonlyArray<RequestPart>,
  input: RequestInput,
  service: Service,
  first?: FirstFailure
): Effect.Effect<ApiError | undefined> => {
  const ordered = parts.toSorted((a, b) => domainOrder.indexOf(a.domain) - domainOrder.indexOf(b.domain))
  const outcomes = Effect.forEach(ordered, (part) => Effect.exit(detailsOf(part, input, service, first)))
  return Effect.map(outcomes, (exits) => {
    const details = exits.flatMap((exit) => (exit._tag === "Success" ? exit.value : []))
    const unreadable = exits.flatMap((exit) => (exit._tag === "Failure" ? [fold(leavesOf(exit.cause))] : []))
    const errors = details.length === 0 ? unreadable : [...unreadable, new Errors.InvalidArgument({ details })]
    return errors.length === 0 ? undefined : combineAll(errors)
  })
}

/** Ends a request whose part `first.part` the platform has refused. */
export const rejectRequest = (
  { parts }: Endpoint,
  input: RequestInput,
  service: Service,
  first: FirstFailure
): Effect.Effect<never> =>
  Effect.flatMap(explain(parts.slice(parts.indexOf(first.part)), input, service, first), (error) =>
    Effect.die(rejection(error ?? new Errors.InvalidArgument()))
  )
