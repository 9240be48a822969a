import { apiOf, endpoint, webHandler } from "#harness"
import { Effect } from "effect"
import { HttpErrors } from "effect-errdetail"
import { onTestFinished } from "vitest"
import { call } from "../harness/support.js"

/** Serves one endpoint that takes this payload, and gives the function that posts a value to it. */
export const serving = (payload, { limits, query, ...options } = {}) => {
  const api = HttpErrors.api(apiOf([endpoint("it", "POST", "/", { payload, query })]), { limits })
  const { handler, dispose } = webHandler({ api, handlers: { it: () => Effect.succeed("ok") }, options })
  onTestFinished(dispose)
  return async (json, search = "") => {
    const response = await call(`http://localhost/${search}`, { json }, handler)
    const details = response.body?.error?.details ?? []
    return { ...response, details, fields: details.map(({ field, code }) => field ?? code) }
  }
}
