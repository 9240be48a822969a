// The innermost middleware of a bound endpoint on Effect 4. HttpApiBuilder stops decoding a request at its first bad
// field. This catches that failure while the service's middleware is still running, searches the rest of the request,
// notes the result on the exchange for the fold, and fails again with the same Cause.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import { HttpApiSchemaError } from "effect/http-api/HttpApiError"
import { HttpServerRequest } from "effect/http/HttpServerRequest"
import { isTagged } from "effect/Predicate"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import type { Plan } from "../../api/plan.js"
import { leavesOf } from "../../compat/cause.js"
import { type Fiber, withFiber } from "../../compat/fiber.js"
import { isServerError } from "../../compat/platformErrors.js"
import { requestIn } from "../../compat/request.js"
import { withStream } from "../../compat/response.js"
import { bodyTypeOf } from "../../request/bodyType.js"
import { fromRefusedPart } from "../../request/part.js"
import { type Part, partsOf, routedIn } from "../../request/requestParts.js"
import { depthOf } from "../../validation/depth.js"
import { shapeOf } from "../../validation/shapeOf.js"
import { once } from "../../wire/cached.js"
import type { LayerConfig } from "../config/layerConfig.js"
import { type App, currentExchange, noteDecoding } from "../failure/exchange.js"
import { noteRefusal } from "../failure/refusals.js"
import { lastValueOf, type LineCounter, mayNestTooDeeply, withDepthGuard, withLineCounter } from "./requestBody.js"

/** If a schema has refused the request, gives the effect that searches it for bad fields and notes them. */
const searchIfRefused = (
  fiber: Fiber,
  cause: Cause.Cause<unknown>,
  parts: ReadonlyArray<Part>,
  bodyTypes: ReadonlyArray<string>,
  counter: LineCounter | undefined
): Effect.Effect<void> | undefined => {
  const exchange = currentExchange.get(fiber)
  const errors = leavesOf(cause).map(({ value }) => value)
  if (exchange === undefined || !errors.some(isServerError)) return undefined
  const routed = routedIn(fiber.context)
  // An HttpApiSchemaError of the kind `Body` or `ResponseHeaders` is about the response, and matches no part.
  const refusedPartOf = (error: HttpApiSchemaError) => parts.find(({ kind }) => kind === error.kind)
  const error = errors.filter(HttpApiSchemaError.is).findLast(refusedPartOf)
  const part = error && refusedPartOf(error)
  if (error === undefined || part === undefined) {
    noteDecoding(exchange, { ...exchange.decoding, routed })
    return undefined
  }

  const { issue } = error.cause
  const { parseOptions } = part
  // In an NDJSON body, only the refused line is searched. Its schema need not be given, because the issue holds it.
  const line = counter &&
    part.kind === "Payload" && {
      schema: Schema.Unknown,
      value: lastValueOf(counter),
      issue,
      parseOptions,
      line: counter.line
    }
  const refusedParts = fromRefusedPart(parts, part, line ? () => Effect.succeed(line) : part.readRefused(issue))
  // A line is decoded wherever the handler pulls it, which may be inside a transaction that has ended by now.
  return noteRefusal(exchange, { parts: refusedParts, routed, bodyTypes, runsEffects: !line })
}

export const withRequestNotes = (app: App, plan: Plan, declaration: HttpApiEndpoint.Top, config: LayerConfig): App => {
  if (plan.endpoint.inputs.length === 0) return app
  const { payload } = declaration
  const { maxRequestDepth } = config.limits
  const parts = once(() => partsOf(declaration, plan.annotations, maxRequestDepth))
  const noting = (counter?: LineCounter) => (cause: Cause.Cause<unknown>) =>
    withFiber((fiber) => {
      const search = searchIfRefused(fiber, cause, parts(), plan.endpoint.bodyTypes, counter)
      return search ? Effect.flatMap(search, () => Effect.failCause(cause)) : Effect.failCause(cause)
    })
  const plain = Effect.catchCause(app, noting())
  // A response that is a stream may go on reading the lines.
  const counting = (counter: LineCounter) =>
    Effect.map(Effect.catchCause(app, noting(counter)), (response) => {
      if (response.body._tag !== "Stream") return response
      const stream = Stream.catchCause(response.body.stream, (cause) => Stream.fromEffect(noting(counter)(cause)))
      return withStream(response, stream)
    })
  if (plan.endpoint.bodyTypes.length === 0) return plain

  const ndjsonTypes = [...payload].flatMap(([type, { schemas }]) =>
    isTagged(schemas[0], "StreamNdjson") ? [type] : []
  )
  const guardedTypes = [...payload].flatMap(([type, { encoding, schemas }]) =>
    encoding._tag === "Json" && schemas.some(({ ast }) => depthOf(shapeOf(ast)) > maxRequestDepth) ? [type] : []
  )
  if (ndjsonTypes.length === 0 && guardedTypes.length === 0) return plain
  return withFiber((fiber) => {
    const request = requestIn(fiber.context)
    if (ndjsonTypes.includes(bodyTypeOf(request))) {
      const counter = { line: 0, pieces: [] }
      return Effect.provideService(counting(counter), HttpServerRequest, withLineCounter(request, counter))
    }
    return mayNestTooDeeply(request, maxRequestDepth) && guardedTypes.includes(bodyTypeOf(request))
      ? Effect.provideService(plain, HttpServerRequest, withDepthGuard(request, maxRequestDepth))
      : plain
  })
}
