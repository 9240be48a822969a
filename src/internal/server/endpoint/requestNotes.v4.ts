// The innermost middleware of a bound endpoint. It notes where HttpApiBuilder stopped decoding, and changes no Cause.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import { HttpApiSchemaError } from "effect/http-api/HttpApiError"
import { HttpServerRequest } from "effect/http/HttpServerRequest"
import { isTagged } from "effect/Predicate"
import * as Schema from "effect/Schema"
import type * as SchemaIssue from "effect/SchemaIssue"
import * as Stream from "effect/Stream"
import type { Plan } from "../../api/plan.js"
import { leavesOf } from "../../compat/cause.js"
import { type Fiber, withFiber } from "../../compat/fiber.js"
import { requestIn } from "../../compat/request.js"
import { withStream } from "../../compat/response.js"
import { bodyTypeOf } from "../../request/bodyType.js"
import { fromRefusedPart, inspectValue, type RequestPart } from "../../request/part.js"
import { type Part, partsOf } from "../../request/requestParts.js"
import { depthOf } from "../../validation/depth.js"
import { shapeOf } from "../../validation/shapeOf.js"
import type { LayerConfig } from "../config/layerConfig.js"
import { currentExchange, noteDecoding } from "../failure/exchange.js"
import type { App } from "../failure/serve.js"
import { lastValueOf, type LineCounter, mayNestTooDeeply, withDepthGuard, withLineCounter } from "./requestBody.js"

const inspectLine = (
  { parseOptions }: Part,
  issue: SchemaIssue.Issue,
  counter: LineCounter
): RequestPart["inspect"] => {
  const { line } = counter
  // The issue names the schema of a line.
  const refused = { schema: Schema.Unknown, value: lastValueOf(counter), issue, parseOptions }
  return (context, budget) =>
    inspectValue(refused, budget).pipe(
      Effect.map(({ findings, ...found }) => ({
        findings: findings.map((finding) => ({ ...finding, reason: `Line ${line}: ${finding.reason}` })),
        ...found,
        value: line
      })),
      Effect.provideContext(context)
    )
}

const note = (
  fiber: Fiber,
  cause: Cause.Cause<unknown>,
  parts: ReadonlyArray<Part>,
  counter: LineCounter | undefined
): void => {
  const exchange = currentExchange.get(fiber)
  if (exchange === undefined) return
  const refusals = leavesOf(cause).flatMap(({ value }) => {
    if (!HttpApiSchemaError.is(value)) return []
    // The other kinds are about the response.
    const part = parts.find(({ kind }) => kind === value.kind)
    if (part === undefined) return []
    const { issue } = value.cause
    const inspect = counter && part.kind === "Payload" ? inspectLine(part, issue, counter) : part.inspectFrom(issue)
    return [fromRefusedPart(parts, part, inspect)]
  })
  noteDecoding(exchange, { context: fiber.context, refusedParts: refusals.at(-1) ?? exchange.decoding?.refusedParts })
}

export const withRequestNotes = (app: App, plan: Plan, declaration: HttpApiEndpoint.Top, config: LayerConfig): App => {
  if (plan.endpoint.inputs.length === 0) return app
  const { payload } = declaration
  const { maxRequestDepth } = config.limits
  const parts = partsOf(declaration, plan.annotations, maxRequestDepth)
  const noting = (counter?: LineCounter) => (cause: Cause.Cause<unknown>) =>
    withFiber((fiber) => {
      note(fiber, cause, parts, counter)
      return Effect.failCause(cause)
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
