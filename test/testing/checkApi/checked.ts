import { apiOf, endpoint, webHandler } from "#harness"
import { Effect } from "effect"
import { HttpErrors } from "effect-errdetail"
import { checkApi } from "effect-errdetail/testing"

/** An endpoint with its handler. A handler may give a plain value, and may throw. */
export const route = (name, methodAndPath, parts = {}, handle = () => "ok") => ({
  declared: endpoint(name, ...methodAndPath.split(" "), parts),
  handler: [
    name,
    (request) =>
      Effect.suspend(() => {
        const result = handle(request)
        return Effect.isEffect(result) ? result : result instanceof Error ? Effect.fail(result) : Effect.succeed(result)
      })
  ]
})

/** Serves the routes and checks them. It gives the report or the AssertionError, with the requests that were sent. */
export const checked = async (
  routes,
  { binding = {}, auth, layers = auth, change = (api) => api, wrap = (f) => f, ...options } = {}
) => {
  const source = apiOf(
    routes.map(({ declared }) => declared),
    auth
  )
  const api = change(binding ? HttpErrors.api(source, binding) : source)
  const handlers = Object.fromEntries(routes.map(({ handler }) => handler))
  const { handler, dispose } = webHandler({ api, handlers, auth: layers, withoutLayer: !binding })
  const [sent, warned] = [[], []]
  const recording = async (request) => {
    const { method, url, headers } = request
    sent.push({ method, url, headers: Object.fromEntries(headers), body: await request.clone().text() })
    return wrap(handler)(request)
  }
  const result = await checkApi(api, recording, { seed: 1, warn: (text) => warned.push(text), ...options })
    .catch((error) => (error.findings ? error : Promise.reject(error)))
    .finally(dispose)
  const { findings = [], message, endpoints, warnings } = result
  return {
    findings,
    found: findings.map((finding) => `${finding.endpoint.replace("main.", "")} ${finding.check}`),
    statuses: Object.fromEntries(endpoints.map(({ name, statuses }) => [name.replace("main.", ""), statuses])),
    message,
    endpoints,
    warnings,
    sent,
    warned
  }
}

export const crashIf = (isFaulty) => {
  if (isFaulty) throw new Error("a planted fault")
  return "ok"
}

/** More with `SEEDS=100`. */
export const seeds = Array.from({ length: Number(process.env.SEEDS ?? 1) }, (_, index) => index + 1)
