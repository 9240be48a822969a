import { isRouteNotFound } from "#adapter/platformErrors.js"
import { leavesOf } from "#adapter/runtime.js"
import {
  clientLeft,
  type Fiber,
  type HttpServerResponse,
  isResponse,
  toResponse,
  varyOnAccept,
  wasAnswered
} from "#adapter/server.js"
import { kindOfStatus } from "#core/catalog.js"
import { negotiate } from "#core/mediaType.js"
import type { WriteOptions } from "#core/writing/response.js"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Errors from "../../errors/ready.js"
import { combineAll, gravest } from "../../errors/algebra.js"
import { setPrivate } from "../../errors/errorClass.js"
import { answerToRest, causedBy, cleared, decisive, recognise } from "../../errors/fold.js"
import type { Leaf } from "../../adapters/leaf.js"
import { type ApiError, isApiError } from "../../errors/model.js"
import { writeError, writePlain500 } from "../../errors/wire.js"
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

const awaited = (result: unknown): Effect.Effect<unknown, unknown> | undefined => {
  // Our errors are Effects too, and a hook that hands one back does not mean to fail.
  if (Effect.isEffect(result) && !isApiError(result)) return result as Effect.Effect<unknown, unknown>
  return result instanceof Promise ? Effect.promise(() => result) : undefined
}

const transformed = (error: ApiError, { service, request }: Exchange): ApiError => {
  if (service.options.transform === undefined) return error
  const result: unknown = service.options.transform(error, request)
  if (isApiError(result)) return cleared(result)
  throw new Error("The transform hook of HttpErrors must return an ApiError.")
}

type Send = Effect.Effect<HttpServerResponse, unknown>

const after = (first: Effect.Effect<void> | undefined, send: Send): Send =>
  first ? Effect.flatMap(first, () => send) : send

const written = (error: ApiError, exchange: Exchange): Send => {
  const response = writeError(error, writeOptions(exchange, error.status))
  const send = after(
    exchange.service.formats.length > 1 ? varyOnAccept : undefined,
    Effect.succeed(toResponse(response))
  )
  if (response.dropped.length === 0) return send
  const names = response.dropped.join(", ")
  return after(
    Effect.logWarning(`${error._tag} was sent without ${names}: the value does not fit its schema or its header`),
    send
  )
}

/** A request that has failed. */
interface Failed {
  readonly exchange: Exchange
  readonly fiber: Fiber
  readonly cause: Cause.Cause<unknown>
  readonly leaves: ReadonlyArray<Leaf>
}

/** The answer when a user's hook or format has failed too. */
const plain500 = ({ exchange, fiber, leaves }: Failed, fault: Cause.Cause<unknown>): Send =>
  after(
    observe(exchange, fiber, causedBy(Errors.Unknown, undefined), [...leaves, ...leavesOf(fault)]),
    Effect.succeed(toResponse(writePlain500(writeOptions(exchange, 500))))
  )

// It builds an Effect only for what has to wait, since each step of one costs more than the work here.
const respond = (failed: Failed, candidates: ReadonlyArray<Candidate>): Send => {
  const { exchange, fiber, cause, leaves } = failed
  try {
    const first = gravest(candidates)
    const error = first.respond ? first.error : transformed(combineAll(candidates.map((each) => each.error)), exchange)
    const send = first.respond ?? written(error, exchange)
    const finish = () => after(observe(exchange, fiber, error, leaves), send)
    const { request, id, service } = exchange
    const reported =
      service.options.onError &&
      awaited(service.options.onError(error, { cause, request, requestId: id, route: routePattern(exchange, fiber) }))
    return reported
      ? Effect.matchCauseEffect(reported, { onSuccess: finish, onFailure: (fault) => plain500(failed, fault) })
      : finish()
  } catch (fault) {
    return plain500(failed, Cause.die(fault))
  }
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
  const failed = { exchange, fiber, cause, leaves }
  const known = leaves.map((leaf) => knownAnswer(leaf, exchange))
  if (known.every(isApiError))
    return respond(
      failed,
      known.map((error) => candidateOf(error))
    )
  const candidates = Effect.forEach(leaves, (leaf, index) =>
    Effect.map(
      known[index] === undefined && leaf._tag === "Fail" ? claim(leaf.value, exchange) : Effect.succeed(known[index]),
      (claimed) => candidateOf(claimed ?? answerToRest(leaf, exchange.service.options.map), leaf.value)
    )
  )
  return Effect.matchCauseEffect(candidates, {
    onSuccess: (found) => respond(failed, found),
    onFailure: (fault) => plain500(failed, fault)
  })
}
