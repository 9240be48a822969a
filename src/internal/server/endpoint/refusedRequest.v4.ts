// The direct path for a Cause whose only leaf is a request with bad fields, which Effect 4 lets travel on to the server.
// The endpoint has searched the request already, so there is nothing to examine, rank or combine, and nothing for the
// error reporters. test/server/directPath.test.ts holds it equal to the general path in failure/undeclared.ts.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { ignore } from "effect/ErrorReporter"
import { HttpApiSchemaError } from "effect/http-api/HttpApiError"
import { isHttpClientRequest } from "effect/http/HttpClientRequest"
import { causeOf, leavesOf } from "../../compat/cause.js"
import { type HttpServerResponse, respondableKey } from "../../compat/response.js"
import { answerToBadFields } from "../../error/fold.js"
import { redactValue } from "../../report/redact.js"
import { tellReporters } from "../../report/reporters.js"
import { once } from "../../wire/cached.js"
import { configOf } from "../failure/exchange.js"
import { failWithResponse } from "../failure/failWithResponse.js"
import { finish } from "../failure/finish.js"
import { respondWithError } from "../failure/respond.js"
import { LoggedRefusal } from "../failure/respondToCause.js"
import type { UndeclaredOptions } from "../failure/undeclared.js"
import { isRefusedRequest } from "./undeclaredFailures.js"

/** HttpApiBuilder's error as the server gets it: with our response, and without what was refused. */
const sentRefusalClass = /* @__PURE__ */ once(() => {
  class SentRefusal {
    readonly #cause: unknown
    readonly #response: HttpServerResponse

    constructor({ cause, ...members }: HttpApiSchemaError, response: HttpServerResponse) {
      Object.assign(this, members)
      this.#cause = cause
      this.#response = response
    }

    /** The SchemaError is redacted only when it is read, since most refusals are never printed. */
    get cause(): unknown {
      return redactValue(this.#cause)
    }

    get [ignore](): boolean {
      return true
    }

    [respondableKey]() {
      return Effect.succeed(this.#response)
    }
  }
  // `extends` would run HttpApiSchemaError's constructor, which sets `cause` on the instance and so hides the getter.
  Object.setPrototypeOf(SentRefusal.prototype, HttpApiSchemaError.prototype)
  return SentRefusal
})

export const failRefused: UndeclaredOptions["directPath"] = (exchange, fiber, cause) => {
  const refusal = exchange.decoding?.refusal
  const only = cause.reasons.length === 1 ? cause.reasons[0] : undefined
  const error = only?._tag === "Die" ? only.defect : undefined
  if (refusal?._tag !== "BadFields" || !isRefusedRequest(error)) return undefined
  // `HttpApiTest` has no server to make a response of a Cause, and the general path deals with that.
  if (isHttpClientRequest(exchange.request.source)) return undefined

  const travelOn = (response: HttpServerResponse) => {
    if (response.status < 500) return Effect.die(new (sentRefusalClass())(error, response))
    // The service's `transform` or its format has made a 5xx of it.
    const leaves = [...leavesOf(cause), ...(exchange.faults ?? [])]
    return Effect.andThen(tellReporters(leaves), failWithResponse({ cause: causeOf(leaves), leaves, response, fiber }))
  }
  const answer = answerToBadFields(refusal.details, configOf(exchange).api)
  const failed = { exchange, fiber, cause: Cause.fail(error), leaves: [new LoggedRefusal(answer)] }
  return Effect.flatMap(respondWithError(failed, answer), (ours) =>
    Effect.flatMap(finish(exchange, fiber, ours), travelOn)
  )
}
