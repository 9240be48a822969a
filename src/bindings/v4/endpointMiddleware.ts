// The two middlewares of a bound endpoint: one outside all others, which answers, and one inside them, which checks.
import { nestsDeeperThan } from "#core/validation/requestJson.js"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import { HttpApiSchemaError } from "effect/http-api/HttpApiError"
import { RouteContext } from "effect/http/HttpRouter"
import { HttpServerError, RequestParseError } from "effect/http/HttpServerError"
import { ParsedSearchParams } from "effect/http/HttpServerRequest"
import type { ClaimFailure } from "../../features/serving/answer.js"
import { bodyTypeOf, jsonOf, rejectRequest, requestInput, wrongBodyType } from "../../features/requests/checkRequest.js"
import type { Endpoint } from "../../features/api/endpoint.js"
import type { Service } from "../../features/serving/exchange.js"
import { platformReader, replaceReader } from "../../adapters/platformParts.js"
import { type App, claimRespondable, serve } from "../../features/serving/serve.js"
import { rejection } from "../../errors/rejection.js"
import { withoutStack } from "../../errors/stack.js"
import { findingsOfParseError } from "#adapter/parseIssues.js"
import { answerToStrayProblem } from "#adapter/platformErrors.js"
import type { Part } from "./requestParts.js"
import { leavesOf } from "#adapter/runtime.js"
import { type Fiber, type HttpServerRequest, requestOf, withFiber } from "#adapter/server.js"

/** What a bound endpoint carries for its middlewares. */
export interface Plan {
  readonly endpoint: Endpoint
  readonly parts: ReadonlyArray<Part>
  /** The status of a failure, if it is one of the endpoint's errors that are not ours. */
  readonly foreignStatusOf: (failure: unknown) => number | undefined
}

export const Plan = /* @__PURE__ */ Context.Service<Plan>("effect-errdetail/Plan")

export type EndpointMiddleware = (app: App, options: { readonly endpoint: HttpApiEndpoint.Top }) => App

export const answering =
  (service: Service): EndpointMiddleware =>
  (app, options) => {
    const { endpoint, foreignStatusOf } = Context.getUnsafe(options.endpoint.annotations, Plan)
    const claim: ClaimFailure = (failure, exchange) => {
      const status = foreignStatusOf(failure)
      // Failing again leaves it to the platform's encoder, which is just outside.
      if (status !== undefined) return Effect.succeed({ status, respond: Effect.fail(failure) })
      const stray = answerToStrayProblem(failure)
      return stray ? Effect.succeed(stray) : claimRespondable(failure, exchange)
    }
    return serve(app, service, { claim, onEnter: (exchange) => void (exchange.endpoint = endpoint) })
  }

/** Keeps JSON that is nested too deeply from a schema, whose recursion would overflow the stack. */
const guardDepth = (request: HttpServerRequest, service: Service): void => {
  const text = Effect.suspend(() => platformReader<HttpServerRequest["text"]>(request, "text"))
  const refuse = (cause: unknown) =>
    Effect.fail(withoutStack(() => new HttpServerError({ reason: new RequestParseError({ request, cause }) })))
  const guarded = Effect.flatMap(text, (body): Effect.Effect<unknown, unknown> =>
    nestsDeeperThan(body, service.limits.maxRequestDepth)
      ? Effect.catch(jsonOf(Effect.succeed(body), service), refuse)
      : Effect.succeed(body)
  )
  replaceReader(request, "text", guarded)
}

export const checking =
  (service: Service): EndpointMiddleware =>
  (app, options) => {
    const { endpoint, parts } = Context.getUnsafe(options.endpoint.annotations, Plan)
    if (parts.length === 0) return app
    const reject = (fiber: Fiber, part: Part, { cause }: HttpApiSchemaError) => {
      const { params } = Context.getUnsafe(fiber.context, RouteContext)
      const input = requestInput(
        requestOf(fiber),
        params,
        Context.getUnsafe(fiber.context, ParsedSearchParams),
        service
      )
      return rejectRequest(endpoint, input, service, { part, findings: (value) => findingsOfParseError(cause, value) })
    }
    const explained = Effect.catchCause(app, (cause) => {
      const [failure, ...others] = leavesOf(cause).map((leaf) => leaf.value)
      if (others.length > 0 || !HttpApiSchemaError.is(failure)) return Effect.failCause(cause)
      // The other kinds are about the response, and so the server's.
      const part = parts.find(({ kind }) => kind === failure.kind)
      return part === undefined ? Effect.die(failure.cause) : withFiber((fiber) => reject(fiber, part, failure))
    })
    if (endpoint.bodyTypes.length === 0) return explained
    return withFiber((fiber) => {
      const request = requestOf(fiber)
      const wrongType = wrongBodyType(endpoint, request)
      if (wrongType !== undefined) return Effect.die(rejection(wrongType))
      if (options.endpoint.payload.get(bodyTypeOf(request))?.encoding._tag === "Json") guardDepth(request, service)
      return explained
    })
  }
