import { apiOf, causes, endpoint, FetchHttpClient, HttpServerResponse, modes, Schemas, start } from "#harness"
import { respondableKey } from "#internal/compat/response.js"
import { Cause, Effect, Schema } from "effect"
import { ApiError, Errors, HttpErrors, Wire } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { secret, using } from "../harness/support.js"
import { channels, responses } from "./channels.js"

const Missing = Schemas.foreignError("Missing", 404, { id: Schema.Int })
const Denied = Schemas.foreignError("Denied", 403)
const errors = [Missing, Denied, Errors.Required, Errors.Unauthenticated]

const missing = Effect.fail(new Missing({ id: 7 }))
const denied = Effect.fail(new Denied())
const required = (field) => Effect.fail(new Errors.Required({ details: [{ field }] }))
const teapot = Effect.fail({ [respondableKey]: () => Effect.succeed(HttpServerResponse.text("tea", { status: 418 })) })

const wrappers = {
  withContext: ApiError.withContext("loading", [{ code: "hint" }]),
  wrap: Effect.mapError((error) => ApiError.wrap(error, "loading")),
  validate: (effect) => ApiError.validate([Effect.void, effect]),
  "all of them": (effect) =>
    ApiError.validate([ApiError.withContext(effect, "inner"), effect]).pipe(
      ApiError.withContext("outer"),
      Effect.withSpan("load")
    )
}

const answerOf = async (open, effect) => (await open(errors, effect)).ask()

describe.each(channels)("%s", (_, open) => {
  it.each(Object.entries(wrappers))("answers a declared error under %s as it does without", async (_, wrapper) => {
    const bare = await answerOf(open, missing)
    expect(bare).toMatch(/missing/i)
    expect(await answerOf(open, wrapper(missing))).toBe(bare)
  })

  it("logs the contexts of a declared error", async () => {
    const { ask, lines } = await open(errors, wrappers["all of them"](missing))
    await ask()
    expect(lines()).toEqual([expect.stringMatching(/failed with 4.*: outer: inner: /)])
  })

  it("answers a mix in validate with its gravest error", async () => {
    const unauthenticated = Effect.fail(new Errors.Unauthenticated())
    const [timeout, unknown] = [Effect.fail(causes.timeout()), Effect.fail(new Error(secret))]
    for (const [mix, gravest] of [
      [[required("a"), missing], missing],
      [[missing, denied, required("a")], denied],
      [[missing, denied], denied],
      [[missing, unauthenticated], unauthenticated],
      [[required("a"), timeout, missing], timeout],
      [[missing, unknown], unknown]
    ])
      expect(await answerOf(open, ApiError.validate(mix))).toBe(await answerOf(open, gravest))
  })

  it("hides another service's declared error under each wrapper", async () => {
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { errors })]))
    const { url } = await using(start({ api, handlers: { run: () => missing } }))
    const called = Effect.flatMap(HttpErrors.client(api, { baseUrl: url }), (client) => client.main.run()).pipe(
      Effect.provide(FetchHttpClient.layer)
    )
    for (const wrapper of Object.values(wrappers))
      expect(await answerOf(open, wrapper(called))).toContain("BAD_GATEWAY")
  })
})

describe.each(responses)("%s", (_, open) => {
  it.each(Object.entries(wrappers))("answers as without %s, also after orDie", async (_, wrapper) => {
    if (platformHas.undeclaredRespondables) expect(await answerOf(open, wrapper(teapot))).toMatch(/^418 .* tea$/)
    expect(await answerOf(open, Effect.orDie(wrapper(teapot)))).toMatch(/^418 .* tea$/)
    expect(await answerOf(open, Effect.orDie(wrapper(missing)))).toBe(await answerOf(open, Effect.orDie(missing)))
  })

  it("sends a response that the handler fails with", async () => {
    const early = Effect.fail(HttpServerResponse.text("later", { status: 202 }))
    expect(await answerOf(open, ApiError.withContext(early, "queueing"))).toBe(await answerOf(open, early))
  })
})

describe.each(modes)("served by %s", (mode) => {
  const serve = async (effect, adopt) => {
    const seen = []
    const watch = (app) => Effect.onExit(app, (exit) => Effect.sync(() => seen.push(exit._tag)))
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { errors })]), { adopt })
    const after = ({ middleware }) => [middleware(watch)]
    const { url } = await using(start({ api, handlers: { run: () => effect }, mode, after }))
    const error = await Effect.flatMap(HttpErrors.client(api, { baseUrl: url }), (client) => client.main.run()).pipe(
      Effect.flip,
      Effect.provide(FetchHttpClient.layer),
      Effect.runPromise
    )
    return { seen, error }
  }

  it.each([false, true])(
    "the client and outer middleware get what they get without a wrapper (adopt: %s)",
    async (adopt) => {
      const bare = await serve(missing, adopt)
      expect([bare.seen.length, bare.error instanceof Missing]).toEqual([1, true])
      for (const wrapper of Object.values(wrappers)) expect(await serve(wrapper(missing), adopt)).toEqual(bare)
    }
  )
})

describe("the fold of a combined error", () => {
  const map = (error) => (error === "empty" ? new Errors.Required({ details: [{ field: "b" }] }) : undefined)
  const folded = (effect) => ApiError.fromCause(Cause.fail(Effect.runSync(Effect.flip(effect))), { map })

  it("maps each part, and has the details that were added later once, at the end", () => {
    const checks = ApiError.validate([required("a"), Effect.fail("empty"), required("c")])
    const error = folded(ApiError.withContext(checks, "checking", [{ code: "hint" }]))
    expect([error._tag, error.details]).toEqual([
      "Required",
      [{ field: "a" }, { field: "b" }, { field: "c" }, { code: "hint" }]
    ])
  })

  it("takes a long chain of combines", () => {
    const timeouts = Array.from({ length: 20_000 }, () => ApiError.wrap(causes.timeout(), "waiting"))
    expect(Wire.encode(timeouts.reduce((a, b) => ApiError.combine(a, b))).status).toBe(504)
  })
})
