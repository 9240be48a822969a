import { isRouteNotFound } from "#binding/platformErrors.js"
import { leavesOf } from "#binding/runtime.js"
import {
  clientLeft,
  type Fiber,
  type HttpServerResponse,
  isResponse,
  toResponse,
  varyOnAccept,
  wasAnswered
} from "#binding/server.js"
import { kindOfStatus } from "#core/catalog.js"
import { negotiate } from "#core/mediaType.js"
import type { WriteOptions } from "#core/writing/response.js"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Errors from "../../Errors.js"
import { combineAll, gravest } from "../algebra.js"
import { setPrivate } from "../errorClass.js"
import { answerToRest, causedBy, cleared, decisive, recognise } from "../fold.js"
import type { Leaf } from "../leaf.js"
import { type ApiError, isApiError } from "../model.js"
import { isRejection } from "../rejection.js"
import { writeError, writePlain500 } from "../wire.js"
import { type Exchange, matchOf, otherMethods } from "./exchange.js"
import { observe, routePattern } from "./observe.js"

/** What becomes of a failure that the fold does not know. */
export type Claim =
  /** It is declared, and the platform answers it. */
  | { readonly status: number; readonly respond: Effect.Effect<HttpServerResponse, unknown> }
  /** It stands for one of our errors. */
  | ApiError

export type ClaimFailure = (failure: unknown, exchange: Exchange) => Effect.Effect<Claim | undefined>

interface Candidate {
  readonly status: number
  readonly error: ApiError
  readonly respond?: Effect.Effect<HttpServerResponse, unknown>
}

const candidateOf = (claim: Claim, failure?: unknown): Candidate => {
  if (isApiError(claim)) return { status: claim.status, error: claim }
  // A stand-in of the same status lets the platform's answer be ranked, logged and counted like ours.
  const error = causedBy(Errors[kindOfStatus(claim.status)], failure)
  setPrivate(error, "status", claim.status)
  return { ...claim, error }
}

const challenges: Readonly<Record<string, string>> = { basic: 'Basic realm="api"' }

const writeOptions = (exchange: Exchange, status: number): WriteOptions => {
  const { request, service, id } = exchange
  const schemes = status === 401 ? (exchange.endpoint ?? matchOf(exchange)?.handler.endpoint)?.schemes : undefined
  return {
    format: negotiate(service.formats, request.headers["accept"]),
    limits: service.limits,
    requestId: id,
    challenge:
      service.options.challenge ??
      (schemes?.map((scheme) => challenges[scheme.toLowerCase()] ?? scheme).join(", ") || undefined),
    allow: status === 405 ? otherMethods(exchange) : undefined
  }
}

const awaited = (result: unknown): Effect.Effect<unknown, unknown> => {
  // Our errors are Effects too, and a hook that hands one back does not mean to fail.
  if (Effect.isEffect(result) && !isApiError(result)) return result as Effect.Effect<unknown, unknown>
  return result instanceof Promise ? Effect.promise(() => result) : Effect.void
}

const transformed = (error: ApiError, { service, request }: Exchange): ApiError => {
  if (service.options.transform === undefined) return error
  const result: unknown = service.options.transform(error, request)
  if (isApiError(result)) return cleared(result)
  throw new Error("The transform hook of HttpErrors must return an ApiError.")
}

/** A Rejection is only an envelope; the log should show the error inside it. */
const forLog = (leaf: Leaf): Leaf => (isRejection(leaf.value) ? { _tag: "Fail", value: leaf.value.error } : leaf)

type Send = Effect.Effect<HttpServerResponse, unknown>

/** Runs all that a user's hook or format can break, and gives what is left to do. */
const prepare = (
  exchange: Exchange,
  fiber: Fiber,
  cause: Cause.Cause<unknown>,
  leaves: ReadonlyArray<Leaf>,
  candidates: ReadonlyArray<Candidate>
): Effect.Effect<Send, unknown> => {
  const { error: first, respond } = gravest(candidates)
  const error = respond ? first : transformed(combineAll(candidates.map((candidate) => candidate.error)), exchange)
  let send = respond
  if (send === undefined) {
    const written = writeError(error, writeOptions(exchange, error.status))
    send = Effect.succeed(toResponse(written))
    if (exchange.service.formats.length > 1) send = Effect.andThen(varyOnAccept, send)
    if (written.dropped.length > 0) {
      const warning = `${error._tag} was sent without ${written.dropped.join(", ")}: the value does not fit its schema or its header`
      send = Effect.andThen(Effect.logWarning(warning), send)
    }
  }
  const finish = send
  const rest = Effect.suspend(() => Effect.flatMap(observe(exchange, fiber, error, leaves.map(forLog)), () => finish))
  const { onError } = exchange.service.options
  if (onError === undefined) return Effect.succeed(rest)
  const failure = { cause, request: exchange.request, requestId: exchange.id, route: routePattern(exchange, fiber) }
  return Effect.as(awaited(onError(error, failure)), rest)
}

const knownAnswer = (leaf: Leaf, exchange: Exchange): ApiError | undefined => {
  const error = recognise(leaf)
  return error?.status === 404 && isRouteNotFound(leaf.value) && otherMethods(exchange).length > 0
    ? new Errors.MethodNotAllowed()
    : error
}

const tooLate =
  "HttpErrors.middleware came after the response was sent. Apply it to the app itself, not as the middleware argument of serve."

/** Answers a failed request, and logs, counts and traces the failure. It fails only to leave an error to the platform. */
export const answer = (exchange: Exchange, fiber: Fiber, cause: Cause.Cause<unknown>, claim: ClaimFailure): Send => {
  const all = leavesOf(cause)
  // Failing with a response is the platform's way to end a request early.
  const early = all.map((leaf) => leaf.value).find(isResponse)
  const rest = early ? all.filter((leaf) => !isResponse(leaf.value)) : all
  if (early && rest.every((leaf) => leaf._tag === "Interrupt")) return Effect.succeed(early)
  if (early && wasAnswered(exchange.request)) return Effect.as(Effect.logError(tooLate, cause), early)

  const leaves = decisive(rest, rest.every((leaf) => leaf._tag === "Interrupt") && clientLeft(fiber))
  const prepared = Effect.suspend(() => {
    const known = leaves.map((leaf) => knownAnswer(leaf, exchange))
    if (known.every(isApiError))
      return prepare(
        exchange,
        fiber,
        cause,
        leaves,
        known.map((error) => candidateOf(error))
      )
    const candidates = Effect.forEach(leaves, (leaf, index) =>
      Effect.map(
        known[index] === undefined && leaf._tag === "Fail" ? claim(leaf.value, exchange) : Effect.succeed(known[index]),
        (claimed) => candidateOf(claimed ?? answerToRest(leaf, exchange.service.options.map), leaf.value)
      )
    )
    return Effect.flatMap(candidates, (found) => prepare(exchange, fiber, cause, leaves, found))
  })
  return Effect.matchCauseEffect(prepared, {
    onSuccess: (send) => send,
    onFailure: (fault) =>
      Effect.as(
        observe(exchange, fiber, causedBy(Errors.Unknown, undefined), [...leaves.map(forLog), ...leavesOf(fault)]),
        toResponse(writePlain500(writeOptions(exchange, 500)))
      )
  })
}
