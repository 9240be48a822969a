import * as Effect from "effect/Effect"
import { RequestParseError } from "effect/http/HttpServerError"
import { respondableKey } from "../../compat/response.js"
import { once } from "../../wire/cached.js"

/**
 * Whether Effect is older than 4.0.6, which gave RequestParseError its 413. Effect itself is asked and not a request,
 * which middleware may have wrapped.
 */
export const isBeforeEffect406 = /* @__PURE__ */ once((): boolean => {
  const tooLarge = new RequestParseError({ request: undefined as never, reason: "BodyTooLarge" })
  return Effect.runSync(tooLarge[respondableKey]()).status !== 413
})
