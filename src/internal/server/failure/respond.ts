// Turns the error that the fold has chosen into a response: runs `transform`, translates the error, writes it in the
// negotiated format, and reports it.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { originalOfOwnBody } from "../../api/adoption/originals.js"
import type { Endpoint } from "../../api/endpoint.js"
import type { Fiber } from "../../compat/fiber.js"
import type { Leaf } from "../../compat/leaf.js"
import { refusesContentEncoding } from "../../compat/refusal.js"
import {
  beforeSending,
  type HttpServerResponse,
  mergeCookies,
  setHeader,
  setHeaders,
  toResponse
} from "../../compat/response.js"
import { serverSpan } from "../../compat/telemetry.js"
import { makeErrorClass } from "../../error/errorClass.js"
import { causedBy, hideUpstream } from "../../error/fold.js"
import { type ApiError, construct, isApiError, specOf } from "../../error/model.js"
import * as Errors from "../../error/ready.js"
import { writeError, writePlain500 } from "../../error/wire.js"
import { report } from "../../report/report.js"
import { tellReporters } from "../../report/reporters.js"
import type { Format } from "../../wire/format.js"
import { followsSchema } from "../../wire/formats/tagged.js"
import { isEmpty } from "../../wire/json.js"
import { negotiate } from "../../wire/mediaType.js"
import { isBodyField, makeSpec } from "../../wire/spec.js"
import type { Wording, WriteOptions } from "../../wire/writing/response.js"
import { logFaults, translateFor, type Translation } from "../config/languages.js"
import { withAddedHeaders } from "./addedHeaders.js"
import { endpointOf, type Exchange, noteFault, originOf, otherMethods, configOf } from "./exchange.js"
import { showToSpan } from "./observers.js"

/** A request that has failed. */
export interface Failed {
  readonly exchange: Exchange
  readonly fiber: Fiber
  /** For `onError`. */
  readonly cause: Cause.Cause<unknown>
  /** For the log. */
  readonly leaves: ReadonlyArray<Leaf>
}

export const reportFailed = ({ exchange, fiber, cause, leaves }: Failed, error: ApiError, { wasCut = false } = {}) => {
  const { onError, logLevel } = configOf(exchange).options
  const origin = () => originOf(exchange, fiber)
  const { request, id: requestId } = exchange
  return report(fiber, {
    span: serverSpan(fiber),
    error,
    leaves,
    origin,
    wasCut,
    logLevel,
    onError: onError && (() => onError(error, { cause, request, requestId, route: origin().route }))
  })
}

const challenges: Readonly<Record<string, string>> = { basic: 'Basic realm="api"' }

const challengeOf = (exchange: Exchange): string | false | undefined =>
  configOf(exchange).options.challenge ??
  (endpointOf(exchange)
    ?.schemes.map((scheme) => challenges[scheme.toLowerCase()] ?? scheme)
    .join(", ") ||
    undefined)

const writeOptions = (exchange: Exchange, status: number, wording?: Wording): WriteOptions => {
  const { formats, limits } = configOf(exchange)
  return {
    format: negotiate(formats, exchange.request.headers["accept"]),
    limits,
    requestId: exchange.id,
    challenge: status === 401 ? challengeOf(exchange) : undefined,
    allow: status === 405 ? otherMethods(exchange) : undefined,
    wording
  }
}

/** The error as the caller is to see it. Throws if the user's hook does. */
export const transformed = (error: ApiError, exchange: Exchange): ApiError => {
  const { transform } = configOf(exchange).options
  if (transform === undefined) return error
  const result: unknown = transform(error, exchange.request)
  if (isApiError(result)) return hideUpstream(result)
  throw new Error("The transform hook of HttpErrors must return an ApiError.")
}

/** Adds a name to the Vary header. It waits until just before sending, when `HttpMiddleware.cors` has set its own. */
export const varyOn = (header: string): Effect.Effect<void> =>
  beforeSending((response) => {
    const { vary } = response.headers
    const names = vary?.split(",").map((name) => name.trim().toLowerCase()) ?? []
    if (names.includes("*") || names.includes(header.toLowerCase())) return response
    return setHeader(response, "vary", vary === undefined ? header : `${vary}, ${header}`)
  })

/** The error's texts in the caller's language, if the service has `languages`. */
export const wordingOf = (error: ApiError, exchange: Exchange): Translation | undefined => {
  const { translator, options } = configOf(exchange)
  return translator && translateFor(exchange.request, error, translator, options.language)
}

const warnOfDropped = ({ _tag }: ApiError, dropped: ReadonlyArray<string>): Effect.Effect<void> =>
  Effect.logWarning(`${_tag} was sent without ${dropped.join(", ")}: the value does not fit its schema or its header`)

/** Whether a client would decode this error's body as one of the errors that the endpoint declares. */
const looksDeclaredBy = (
  { _tag, status, message }: ApiError,
  { declared, foreignSchemas, ownTags }: Endpoint
): boolean => {
  if (!ownTags().includes(_tag)) return false
  const response = { status, headers: {}, text: "{}", json: { _tag, message, details: [] }, fieldKeys: [] }
  const takesNoField = declared
    .map(specOf)
    .some(
      (spec) => !spec.ready && spec.tag === _tag && !spec.fields.some((field) => field.required && isBodyField(field))
    )
  return takesNoField || Option.isSome(originalOfOwnBody(foreignSchemas(), response))
}

/**
 * The error to write for a request that has matched no route. Under `Format.tagged`, a client of the unbound API knows
 * an error by its `_tag` alone, and would take our NotFound for the service's own error of that tag. In that case the
 * tag becomes `RouteNotFound`, and likewise for a 405.
 */
const withDistinctTag = (error: ApiError, format: Format, endpoints: ReadonlyArray<Endpoint>): ApiError => {
  if (!followsSchema(format) || !specOf(error).ready || !endpoints.some((endpoint) => looksDeclaredBy(error, endpoint)))
    return error
  const { _tag, kind, code, message, details } = error
  return construct(makeErrorClass(makeSpec(`Route${_tag}`, { kind, code }, {}), {}), { message, details })
}

/** Throws if `transform` or the format does. */
const prepare = (answer: ApiError, exchange: Exchange, isTransformed: boolean) => {
  const error = isTransformed ? answer : transformed(answer, exchange)
  const wording = wordingOf(error, exchange)
  const options = writeOptions(exchange, error.status, wording)
  const hasNoRoute = (error.status === 404 || error.status === 405) && endpointOf(exchange) === undefined
  const sent = hasNoRoute ? withDistinctTag(error, options.format, configOf(exchange).routes.endpoints) : error
  const written = writeError(sent, options)
  // No other 415 may have this header: https://www.rfc-editor.org/rfc/rfc9110#section-12.5.3
  if (error.status === 415 && refusesContentEncoding(answer.details)) written.headers["accept-encoding"] ??= "identity"
  return { error, wording, dropped: written.dropped, response: toResponse(written) }
}

/** The answer when a user's hook or format has failed too. */
export const respondWithPlain500 = (failed: Failed, fault: unknown): Effect.Effect<HttpServerResponse> => {
  const { exchange, leaves } = failed
  const error = causedBy(Errors.Unknown, undefined)
  const defect: Leaf = { _tag: "Die", value: fault }
  noteFault(exchange, defect)
  return Effect.flatMap(reportFailed({ ...failed, leaves: [...leaves, defect] }, error), () =>
    withAddedHeaders(exchange, error, toResponse(writePlain500(writeOptions(exchange, 500))))
  )
}

/** Reports one of our errors, and gives its response. */
export const respondWithError = (
  failed: Failed,
  answer: ApiError,
  isTransformed = false
): Effect.Effect<HttpServerResponse> => {
  const { exchange } = failed
  let prepared: ReturnType<typeof prepare>
  try {
    prepared = prepare(answer, exchange, isTransformed)
  } catch (fault) {
    return respondWithPlain500(failed, fault)
  }
  const { error, wording, dropped, response } = prepared
  let steps = reportFailed(failed, error)
  if (dropped.length > 0) steps = Effect.andThen(steps, warnOfDropped(error, dropped))
  if (configOf(exchange).formats.length > 1) steps = Effect.andThen(steps, varyOn("Accept"))
  if (wording) steps = steps.pipe(Effect.andThen(logFaults(wording)), Effect.andThen(varyOn("Accept-Language")))
  return Effect.flatMap(steps, () => withAddedHeaders(exchange, error, response))
}

/**
 * `respondWithError` where no failure goes to the span and the reporters, because there is only an interruption or a bare
 * response. If the service's hook or format throws, that is behind the 500, and they get it here.
 */
export const respondWithoutFailure = (failed: Failed, error: ApiError): Effect.Effect<HttpServerResponse> => {
  const { exchange, fiber } = failed
  const earlier = exchange.faults?.length ?? 0
  return Effect.tap(respondWithError(failed, error), ({ status }) => {
    const faults = exchange.faults?.slice(earlier) ?? []
    return faults.length === 0 ? Effect.void : Effect.andThen(showToSpan(fiber, faults, status), tellReporters(faults))
  })
}

/** Our response with the headers and the cookies of the one whose place it takes. */
export const inPlaceOf = (replaced: HttpServerResponse, ours: HttpServerResponse): HttpServerResponse => {
  if (isEmpty(replaced.headers) && isEmpty(replaced.cookies.cookies)) return ours
  const kept = Object.entries(replaced.headers).filter(([name]) => !/^content-(type|length|encoding)$/.test(name))
  return mergeCookies(setHeaders(ours, Object.fromEntries(kept)), replaced.cookies)
}

/** Answers with an error where HttpApiBuilder or the service has answered with a response that says nothing. */
export const respondInPlaceOf = (
  exchange: Exchange,
  fiber: Fiber,
  replaced: HttpServerResponse,
  error: ApiError
): Effect.Effect<HttpServerResponse> =>
  Effect.map(
    respondWithoutFailure(
      { exchange, fiber, cause: Cause.fail(error), leaves: [{ _tag: "Fail", value: error }] },
      error
    ),
    (ours) => inPlaceOf(replaced, ours)
  )
