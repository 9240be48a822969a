// A Cause that no endpoint has answered. It travels on to the server, which is to send our response for it.
import { causeOf, leavesOf } from "#adapter/cause.js"
import { type Fiber, flatMapEager, hasClientLeft } from "#adapter/fiber.js"
import { type HttpServerResponse, isResponse, settleSpan } from "#adapter/response.js"
import { serverSpan } from "#adapter/telemetry.js"
import { attempt } from "#core/attempt.js"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { isTagged } from "effect/Predicate"
import { asDefects, isByClient, type Leaf } from "../../adapters/leaf.js"
import { answerToLeaf, significantLeaves } from "../../errors/fold.js"
import { inOrder } from "../reporting/report.js"
import { answer, askAboutForeign } from "./answer.js"
import type { Exchange } from "./exchange.js"
import { finish } from "./finish.js"
import { respondableAnswer } from "./foreign.js"
import { type HandOver, replaceEmpty } from "./handOver.js"
import { respond } from "./respond.js"

const answerInterruption = (exchange: Exchange, fiber: Fiber, cause: Cause.Cause<unknown>, byClient: boolean) =>
  Effect.gen(function* () {
    const leaf: Leaf = { _tag: "Interrupt", byClient: byClient || (yield* hasClientLeft) }
    const ours = yield* respond({ exchange, fiber, cause, leaves: [leaf] }, answerToLeaf(leaf, {}))
    yield* replaceEmpty(yield* finish(exchange, fiber, ours), [499, 503])
    return yield* Effect.failCause(cause)
  })

/** Failing with a response is the platform's way to end a request early. */
const endEarly = (exchange: Exchange, fiber: Fiber, leaves: ReadonlyArray<Leaf>) =>
  Effect.forEach(leaves, (leaf) =>
    leaf._tag !== "Interrupt" && isResponse(leaf.value)
      ? Effect.map(finish(exchange, fiber, leaf.value), (value): Leaf => ({ _tag: leaf._tag, value }))
      : Effect.succeed(leaf)
  ).pipe(Effect.flatMap((finished) => Effect.failCause(causeOf(finished))))

/** The server adds the empty response that it has sent to the Cause that it passes to its own middleware. */
const wasSent = (leaves: ReadonlyArray<Leaf>): boolean => {
  const last = leaves.at(-1)
  return last?._tag === "Die" && isResponse(last.value) && last.value.body._tag === "Empty" && last.value.status >= 400
}

const tooLate =
  "HttpErrors.middleware came after the response was sent. Apply it to the app itself, not as the middleware argument of serve."

const hasValueOf = (leaves: ReadonlyArray<Leaf>, leaf: Leaf): boolean =>
  leaves.some(({ value }) => Object.is(value, leaf.value))

/**
 * The leaves that Effect 4 has made of an endpoint's failures. It replaces an undeclared one with the SchemaError of
 * trying to encode it, and turns one beside a defect into a defect.
 */
export const tracesOf = (ofEndpoint: ReadonlyArray<Leaf>, leaves: ReadonlyArray<Leaf>): ReadonlyArray<Leaf> =>
  ofEndpoint.some(({ _tag }) => _tag === "Fail")
    ? leaves.filter(
        (leaf) => leaf._tag === "Die" && (hasValueOf(ofEndpoint, leaf) || isTagged(leaf.value, "SchemaError"))
      )
    : []

export const answerUndeclared = (
  exchange: Exchange,
  fiber: Fiber,
  cause: Cause.Cause<unknown>,
  handOver: HandOver
): Effect.Effect<HttpServerResponse, unknown> => {
  const all = leavesOf(cause)
  const rest = all.filter(({ value }) => !attempt(() => isResponse(value)))
  if (all.length > 0 && rest.every(({ _tag }) => _tag === "Interrupt")) {
    const byClient = rest.some(isByClient)
    return rest.length < all.length
      ? endEarly(exchange, fiber, all)
      : answerInterruption(exchange, fiber, cause, byClient)
  }
  if (rest.length < all.length && wasSent(all)) return inOrder(Effect.logError(tooLate, cause), Effect.failCause(cause))

  const ofEndpoint = exchange.endpointCause ? leavesOf(exchange.endpointCause) : []
  const traces = tracesOf(ofEndpoint, rest)
  const real = traces.length > 0 ? [...ofEndpoint, ...rest.filter((leaf) => !traces.includes(leaf))] : rest
  const failed = { exchange, fiber, cause: real === rest ? cause : causeOf(real), leaves: significantLeaves(real) }
  // The span is to have the real exception too.
  const lost =
    real === rest ? [] : asDefects(ofEndpoint.filter((leaf) => !hasValueOf(rest, leaf) && !isResponse(leaf.value)))
  const leaves = [...rest, ...lost]
  const outgoing = lost.length === 0 && rest.length === all.length ? cause : causeOf(leaves)

  // A failure that the platform has dropped would not have been asked for its response.
  const ownAnswer = (leaf: Leaf) =>
    real === rest || hasValueOf(rest, leaf) ? respondableAnswer(leaf) : Effect.succeed(undefined)
  const answered = flatMapEager(askAboutForeign(failed.leaves, ownAnswer), (foreign) => answer(failed, foreign))
  const finished = flatMapEager(answered, (response) => finish(exchange, fiber, response))
  return flatMapEager(finished, (response) => {
    const span = serverSpan(fiber)
    const reported = ofEndpoint.map(({ value }) => value)
    return inOrder(
      span && settleSpan(span, response.status, undefined),
      handOver({ cause: outgoing, leaves, response, reported })
    )
  })
}
