// The end of the direct path for a refused request. Its HttpApiSchemaError travels on to the server, which is to send
// our response and must not print what was refused. The general path copies the error and puts a Proxy around the copy.
import * as Effect from "effect/Effect"
import { HttpApiSchemaError } from "effect/http-api/HttpApiError"
import { type HttpServerResponse, respondableKey } from "../../compat/response.js"
import { redactValue } from "../../report/redact.js"
import { once } from "../../wire/cached.js"
import { failWithResponse, type FailWithResponse } from "../failure/failWithResponse.js"
import { isRefusedRequest } from "./undeclaredFailures.js"

const sentRefusalClass = /* @__PURE__ */ once(() => {
  class SentRefusal {
    readonly #cause: unknown
    readonly #response: HttpServerResponse

    constructor({ cause, ...members }: HttpApiSchemaError, response: HttpServerResponse) {
      Object.assign(this, members)
      this.#cause = cause
      this.#response = response
    }

    /** Most often nothing prints it. */
    get cause(): unknown {
      return redactValue(this.#cause)
    }

    [respondableKey]() {
      return Effect.succeed(this.#response)
    }
  }
  // Its constructor would set `cause` on the instance.
  Object.setPrototypeOf(SentRefusal.prototype, HttpApiSchemaError.prototype)
  return SentRefusal
})

export const failWithSentRefusal: FailWithResponse = (answered) => {
  const { leaves, response } = answered
  const only = leaves.length === 1 ? leaves[0] : undefined
  if (only?._tag !== "Die" || response.status >= 500 || !isRefusedRequest(only.value)) return failWithResponse(answered)
  return Effect.die(new (sentRefusalClass())(only.value, response))
}
