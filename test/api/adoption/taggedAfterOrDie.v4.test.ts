// After `orDie`, Effect 4 does not encode a declared error, and the server asks a Respondable one for its response.
import { apiOf, endpoint, start } from "#harness"
import { Effect } from "effect"
import { HttpApiError } from "effect/http-api"
import { Format, HttpErrors } from "effect-errdetail"
import { expect, it } from "vitest"
import { using } from "../../harness/support.js"

const answerTo = async (errors, format) => {
  const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { errors })]), { format, adopt: true })
  const server = await using(start({ api, handlers: { run: () => Effect.die(new HttpApiError.Unauthorized()) } }))
  const { status, text, headers } = await server.call("/run")
  return { status, hasBody: text !== "", hasChallenge: new Headers(headers).has("www-authenticate") }
}

it.each(["Unauthorized", "UnauthorizedNoContent"])("under tagged, a declared %s stays empty", async (name) => {
  expect(await answerTo([HttpApiError[name]], Format.tagged())).toEqual({
    status: 401,
    hasBody: false,
    hasChallenge: false
  })
})

it.each([
  ["is not declared", [], Format.tagged()],
  ["is adopted in another format", [HttpApiError.Unauthorized], Format.problem()]
])("one that %s gets a body", async (_, errors, format) => {
  expect(await answerTo(errors, format)).toEqual({ status: 401, hasBody: true, hasChallenge: true })
})
