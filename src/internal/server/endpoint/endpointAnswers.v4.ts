// The outermost middleware of a bound endpoint on Effect 4. Just outside it, HttpApiBuilder encodes the first failure
// of a Cause, so this is the last place where the whole Cause can be seen. It answers a declared error, hands any other
// failure to undeclaredFailures.v4.ts, and replaces the bare responses with which HttpApiBuilder refuses a request.
import type * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { ErrorParseOptions, ParseOptions } from "effect/http-api/HttpApi"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import { isHttpClientRequest } from "effect/http/HttpClientRequest"
import { hasProperty, isTagged } from "effect/Predicate"
import { isAmong } from "../../api/endpoint.js"
import type { Plan } from "../../api/plan.js"
import { causeOf } from "../../compat/cause.js"
import { type Fiber, withFiber } from "../../compat/fiber.js"
import { asDefects } from "../../compat/leaf.js"
import { isSchemaFailure, isServerError } from "../../compat/platformErrors.js"
import { noUpgrade, type Refusal, tooLarge, wrongContentType } from "../../compat/refusal.js"
import { type HttpServerRequest, requestIn } from "../../compat/request.js"
import { beforeSending, type HttpServerResponse, isResponse } from "../../compat/response.js"
import { hasReporters } from "../../compat/telemetry.js"
import { answerToLeaf, errorOfStatus } from "../../error/fold.js"
import { isApiError } from "../../error/model.js"
import { schemaThatEncodes } from "../../report/encodingFailures.js"
import { bodyTypeOf } from "../../request/bodyType.js"
import { once } from "../../wire/cached.js"
import { requestIdHeader } from "../../wire/requestId.js"
import type { LayerConfig } from "../config/layerConfig.js"
import { withDefaultHeader } from "../failure/addedHeaders.js"
import { type Declarations, respondIfDeclared } from "../failure/declared.js"
import { type App, currentExchange, noteReached } from "../failure/exchange.js"
import { failWithResponse, type FailWithResponse } from "../failure/failWithResponse.js"
import { type ForeignAnswer, respondableAnswer } from "../failure/foreign.js"
import { answerToOwnError, mayBeDeclared } from "../failure/ownErrors.js"
import { respondInPlaceOf } from "../failure/respond.js"
import { serve } from "../failure/serve.js"
import { mendRequest } from "./earlyRequest.js"
import { isBeforeEffect406 } from "./release.js"
import { dieOfUndeclared, dieOfUndeclaredIfInterrupted } from "./undeclaredFailures.js"

/** HttpApiBuilder uses `Effect.catch`, which in early releases of Effect 4 catches a failure beside a defect. */
const catchesBesideDefects = /* @__PURE__ */ once((): boolean => {
  const both = causeOf([
    { _tag: "Fail", value: null },
    { _tag: "Die", value: null }
  ])
  return Effect.runSyncExit(Effect.catch(Effect.failCause(both), () => Effect.void))._tag === "Success"
})

const declarationsOf = ({ endpoint, foreignStatuses, annotations }: Plan): Declarations => {
  const options =
    Context.getOrUndefined(annotations, ErrorParseOptions) ?? Context.getOrUndefined(annotations, ParseOptions)
  const isDeclared = isAmong([endpoint])
  // Before 4.0.6, HttpApiBuilder made a defect of an undeclared failure that is Respondable.
  const mayRespond = !isBeforeEffect406()
  // Whether HttpApiBuilder asks one of Effect's own errors for its response. It does for all but a schema's error and
  // HttpApiPayloadTooLarge, of which it makes defects.
  const respondsHere = (u: unknown) =>
    mayRespond && isServerError(u) && !isSchemaFailure(u) && !isTagged(u, "HttpApiPayloadTooLarge")
  const schemas = [...foreignStatuses.keys()]
  const onStock = (value: unknown) =>
    Effect.map(schemaThatEncodes(schemas, value, options), (schema): ForeignAnswer | undefined => {
      const status = schema && foreignStatuses.get(schema)
      if (status === undefined) return undefined
      return { error: errorOfStatus(status, value), leftToBuilder: causeOf([{ _tag: "Fail", value }]) }
    })
  const own = { schemas, adopted: endpoint.adopted, onStock }
  return {
    besideDefects: catchesBesideDefects(),
    hasOurAnswer: ({ _tag, value }) => _tag === "Fail" && (isApiError(value) ? isDeclared(value) : respondsHere(value)),
    foreignAnswer: (leaf, exchange, wasWrapped) => {
      if (leaf._tag !== "Fail" || isSchemaFailure(leaf.value) || isResponse(leaf.value))
        return Effect.succeed(undefined)
      const declared = mayBeDeclared(leaf, wasWrapped, own)
        ? answerToOwnError(leaf.value, exchange, own)
        : Effect.succeed(undefined)
      return Effect.flatMap(declared, (answer) =>
        answer || !mayRespond ? Effect.succeed(answer) : respondableAnswer(leaf)
      )
    }
  }
}

/**
 * Adds the request id to a response that HttpApiBuilder writes. `serve` does that when it is around the router, but
 * here it is inside the endpoint and never sees that response.
 */
const withRequestIdWhenSent = (declarations: Declarations): Declarations => ({
  ...declarations,
  foreignAnswer: (leaf, exchange, wasWrapped) =>
    Effect.tap(declarations.foreignAnswer(leaf, exchange, wasWrapped), (answer) => {
      const { id } = exchange
      return answer?.leftToBuilder && id !== undefined
        ? beforeSending((response) => withDefaultHeader(response, requestIdHeader, id))
        : Effect.void
    })
})

/**
 * For use inside an endpoint. `failWithResponse` makes a failure Respondable, and HttpApiBuilder would then turn it
 * into a successful response. As a defect it reaches the server's middleware, like any undeclared failure.
 */
const failAsDefect: FailWithResponse = (answered) => {
  const leaves = asDefects(answered.leaves)
  return failWithResponse({ ...answered, leaves, cause: causeOf(leaves) })
}

/** `HttpApiTest` has no server to make a response of a Cause, so under it this succeeds with our response. */
export const unlessInTest =
  (toServer: FailWithResponse): FailWithResponse =>
  (answered) =>
    withFiber((fiber) =>
      isHttpClientRequest(requestIn(fiber.context).source) ? Effect.succeed(answered.response) : toServer(answered)
    )

const isUpgrade = (schema: unknown): boolean => hasProperty(schema, "protocol")

/**
 * HttpApiBuilder answers a wrong content type, a stream over its limit and a missing upgrade with a response, and not
 * with a failure.
 */
const canRefuseByResponse = ({ payload, success }: HttpApiEndpoint.Top): boolean =>
  payload.size > 0 || [...success].some(isUpgrade)

/** Why HttpApiBuilder gave this response, unless it is a handler's or a middleware's own. */
const refusalBehind = (
  { status, headers, body }: HttpServerResponse,
  request: HttpServerRequest,
  { payload, success }: HttpApiEndpoint.Top
): Refusal | undefined => {
  if (status === 415 && body._tag === "Uint8Array")
    return new TextDecoder().decode(body.body).startsWith("Unsupported content-type: ")
      ? wrongContentType([...payload.keys()])
      : undefined
  if (body._tag !== "Empty") return undefined
  if (status === 426 && headers["upgrade"] !== undefined && [...success].some(isUpgrade))
    return noUpgrade(headers["upgrade"])
  const stream: unknown = payload.get(bodyTypeOf(request))?.schemas[0]
  const isOverLimit =
    hasProperty(stream, "maxBytes") && Number(request.headers["content-length"]) > Number(stream.maxBytes)
  return status === 413 && isOverLimit ? tooLarge() : undefined
}

/** Our answer if this is a response with which HttpApiBuilder refuses a request, and else the response itself. */
const explainedRefusal = (fiber: Fiber, response: HttpServerResponse, declaration: HttpApiEndpoint.Top): App => {
  const exchange = currentExchange.get(fiber)
  const refusal = refusalBehind(response, requestIn(fiber.context), declaration)
  if (exchange === undefined || refusal === undefined) return Effect.succeed(response)
  return respondInPlaceOf(exchange, fiber, response, answerToLeaf({ _tag: "Fail", value: response }, {}, { refusal }))
}

export const withEndpointAnswers = (
  app: App,
  plan: Plan,
  declaration: HttpApiEndpoint.Top,
  config: LayerConfig
): App => {
  const declarations = once(() => declarationsOf(plan))
  const explained = (response: HttpServerResponse): App =>
    response.status < 400
      ? Effect.succeed(response)
      : withFiber((fiber) => explainedRefusal(fiber, response, declaration))
  const onFailure = (cause: Cause.Cause<unknown>): App =>
    withFiber((fiber) => {
      const exchange = currentExchange.get(fiber)
      if (exchange === undefined) return Effect.failCause(cause)
      return respondIfDeclared(exchange, fiber, cause, declarations(), () => dieOfUndeclared(exchange, fiber, cause))
    })
  const answered = canRefuseByResponse(declaration)
    ? Effect.matchCauseEffect(app, { onSuccess: explained, onFailure })
    : Effect.catchCause(app, onFailure)

  // If the layer was built with another router than the one that serves the endpoint, no `serve` is around that router.
  // It then runs here, around the endpoint alone.
  const alone = once(() =>
    serve(Effect.flatMap(app, explained), config, {
      declarations: withRequestIdWhenSent(declarations()),
      failWithResponse: unlessInTest(failAsDefect),
      onEnter: (exchange, fiber) => {
        noteReached(exchange, config, plan.endpoint)
        mendRequest(exchange, fiber)
      }
    })
  )
  return withFiber((fiber) => {
    const exchange = currentExchange.get(fiber)
    if (exchange === undefined) return alone()
    noteReached(exchange, config, plan.endpoint)
    return hasReporters(fiber) ? dieOfUndeclaredIfInterrupted(answered, exchange, fiber) : answered
  })
}
