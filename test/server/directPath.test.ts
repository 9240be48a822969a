// A Cause with one leaf takes a direct path. An interruption beside that leaf has no say in the answer, but sends the
// Cause down the general path, so the two must agree in all that a caller or an operator can see.
import { apiOf, causes, counted, endpoint, endpointMiddleware, modes, Schemas, start, version } from "#harness"
import { Effect, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import fc from "fast-check"
import { describe, expect, it } from "vitest"
import { EmailTaken, using } from "../harness/support.js"
import { failuresIn } from "../report/printed.js"

const catchCause = version === 3 ? Effect.catchAllCause : Effect.catchCause

const text = fc.stringMatching(/^[a-z]{0,4}$/)
const details = fc.array(fc.record({ field: text, code: text, reason: text }), { maxLength: 2 })
const declared = [EmailTaken, Errors.Unavailable, Errors.ExpiredToken, Errors.MethodNotAllowed, Errors.Locked]

const errors = fc
  .tuple(fc.constantFrom(...declared, Errors.NotFound, Errors.Internal), text, details, fc.option(fc.nat(9000)))
  .map(([Class, message, added, retryAfter]) => {
    const cause = new Errors.Conflict()
    return () => new Class({ email: message, message, details: added, retryAfter: retryAfter ?? undefined, cause })
  })

const good = { name: "Ada", age: 36 }
const field = fc.constantFrom("Ada", "", 36, 1.5, undefined)

/** A body, and what the handler does if it is reached. */
const calls = fc.oneof(
  errors.map((make) => [good, () => Effect.fail(make())]),
  errors.map((make) => [good, () => Effect.withSpan(Effect.fail(make()), "inner")]),
  fc.record({ name: field, age: field }).map((body) => [body, () => Effect.succeed(7)])
)

const settings = {
  "no options": [{}, {}],
  "every hook": [
    { format: [Format.problem(), Format.text()], invalidRequest: Errors.UnprocessableEntity },
    {
      map: () => new Errors.Conflict(),
      transform: (error) =>
        error.status === 423 || (error.status === 422 && error.details.length > 1)
          ? undefined
          : ApiError.update(error, { message: `${error.message}!` }),
      headers: ({ code }) => ({ "x-code": code }),
      logLevel: ({ status }) => (status === 422 ? "info" : undefined),
      languages: { de: { message: ({ code }) => `Fehler ${code}` } },
      constraints: true
    }
  ]
}

describe.each(modes)("in %s mode", (mode) => {
  it.each(Object.entries(settings))("the direct path equals the general one with %s", async (_, [binding, options]) => {
    let handler
    let isGeneral
    const widening = (app) =>
      catchCause(app, (cause) => Effect.failCause(isGeneral ? causes.both(cause, causes.interrupt) : cause))
    const inner = endpointMiddleware(widening)
    const payload = Schema.Struct({ name: Schemas.minLength(2), age: Schema.Int })
    const source = apiOf([endpoint("run", "POST", "/run", { payload, errors: declared })], inner)
    const [told, reported] = [[], []]
    const onError = (error, { cause, route }) =>
      void told.push([JSON.stringify(error), route, causes.valuesOf(cause).length])
    const server = await using(
      start({
        api: HttpErrors.api(source, binding),
        handlers: { run: () => (inner ? handler() : widening(handler())) },
        options: { ...options, onError },
        auth: inner,
        after: ({ middleware }) => [middleware(widening)],
        reporter: ({ error }) => void reported.push(error.name),
        mode
      })
    )

    const observe = async (json, general) => {
      isGeneral = general
      server.logs.length = server.spans.length = told.length = reported.length = 0
      const response = await server.call("/run", { json, headers: { "x-request-id": "r1", "accept-language": "de" } })
      const span = server.spans.find(({ kind }) => kind === "server")
      const [{ annotations }] = failuresIn(server.logs)
      const count = counted({ code: annotations.code, category: annotations.category, status: `${annotations.status}` })
      const seen = {
        response: { ...response, headers: { ...response.headers, date: "" } },
        logs: server.logs.map((line) => [
          line.level,
          line.message,
          line.annotations,
          JSON.stringify(causes.valuesOf(line.cause))
        ]),
        span: [span.attributes.get("error.type"), span.attributes.get("error.code"), span.events.length],
        told: [...told],
        reported: [...reported]
      }
      return { seen, count }
    }

    const property = fc.asyncProperty(calls, async ([json, run]) => {
      handler = run
      const direct = await observe(json, false)
      const general = await observe(json, true)
      expect(general).toEqual({ seen: direct.seen, count: direct.count + 1 })
    })
    await fc.assert(property, { seed: version, numRuns: 40 })
  })
})
