import * as Effect from "effect/Effect"
import { RequestParseError } from "effect/http/HttpServerError"
import { respondableKey } from "../../compat/response.js"
import { once } from "../../wire/cached.js"

/**
 * Whether Effect is older than 4.0.6. Effect exports no version, but from that release on a RequestParseError for a
 * body over the limit responds with 413.
 */
export const isBeforeEffect406 = /* @__PURE__ */ once((): boolean => {
  const tooLarge = new RequestParseError({ request: undefined as never, reason: "BodyTooLarge" })
  return Effect.runSync(tooLarge[respondableKey]()).status !== 413
})
