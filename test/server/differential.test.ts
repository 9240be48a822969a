// The first rule: a service that is bound behaves as it did. differential.ts has the differences that are allowed.
import { gzipSync } from "node:zlib"
import { endpoint, HttpServerResponse, Schemas, version } from "#harness"
import { catchDefect, handMadeDecodeError, payloads, respondable, ways } from "#harness-differential"
import { Effect, Schema, Stream } from "effect"
import { describe, expect, it } from "vitest"
import { Errors, Wire } from "effect-errdetail"
import { isUnanswered, startBoth } from "./differential.js"

const Taken = Schemas.foreignError("Taken", 409, { by: Schema.String })
const Denied = Schemas.foreignError("Denied", 401)
const Person = Schema.Struct({ name: Schemas.minLength(2), city: Schemas.minLength(2) })
const own = (status, headers = {}) => HttpServerResponse.empty({ status, headers: { "x-own": "yes", ...headers } })

const schemas = {
  json: payloads.json(Person),
  form: payloads.form(Person),
  multipart: payloads.multipart(Person),
  text: payloads.text(Schemas.minLength(3)),
  bytes: payloads.bytes((bytes) => bytes.length > 2)
}

const form = (fields) =>
  Object.entries(fields)
    .map(([name, value]) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`)
    .join("") + "--b--\r\n"

/** For each encoding its type, a body that is good and one that is not. */
const bodies = {
  json: ["application/json", '{"name":"kim","city":"rom"}', '{"name":"k","city":7}'],
  form: ["application/x-www-form-urlencoded", "name=kim&city=rom", "name=k&city=r"],
  multipart: ["multipart/form-data; boundary=b", form({ name: "kim", city: "rom" }), form({ name: "k" })],
  text: ["text/plain", "hello", "x"],
  bytes: ["application/octet-stream", "\x01\x02\x03", "\x01"]
}

/** Ways for a handler to end, each with the status that the fold gives if the platform leaves it unanswered. */
const outcomes = {
  value: [(value) => Effect.succeed(value)],
  response: [() => Effect.succeed(HttpServerResponse.text("made", { status: 201, headers: { vary: "Cookie" } }))],
  ownError: [() => Effect.succeed(own(429, { "retry-after": "3" }))],
  ownRequestId: [() => Effect.succeed(own(204, { "x-request-id": "mine" }))],
  stream: [
    () =>
      Effect.succeed(
        HttpServerResponse.stream(Stream.make(Buffer.from("a"), Buffer.from("b")), { contentType: "text/csv" })
      )
  ],
  earlyDefect: [() => Effect.die(own(302, { location: "/" }))],
  earlyFailure: [() => Effect.fail(own(303, { location: "/" })), 500],
  declared: [() => Effect.fail(new Taken({ by: "kim" })), 500],
  declaredForAnUpstream: [
    () => Effect.fail(Object.assign(new Taken({ by: "kim" }), { cause: Wire.decode({ status: 401 }) })),
    502
  ],
  declaredOrDie: [() => Effect.die(new Taken({ by: "kim" })), 500],
  respondable: [() => Effect.fail(respondable(own(418))), 500],
  respondableOrDie: [() => Effect.die(respondable(own(418)))],
  ...(handMadeDecodeError && { decodeErrorByHand: [() => Effect.fail(handMadeDecodeError()), 500] }),
  undeclared: [() => Effect.fail(new Error("boom")), 500],
  undeclaredText: [() => Effect.fail("boom"), 500],
  oursUndeclared: [() => Effect.fail(new Errors.Locked()), 423],
  timeout: [() => Effect.timeout(Effect.never, 1), 504],
  timeoutOrDie: [() => Effect.orDie(Effect.timeout(Effect.never, 1)), 504],
  defect: [() => Effect.die(new Error("boom")), 500],
  thrown: [() => Effect.sync(() => JSON.parse("{")), 500],
  failureAndDefect: [() => Effect.ensuring(Effect.fail(new Error("one")), Effect.die(new Error("two"))), 500],
  interrupted: [() => Effect.interrupt, 503],
  badResponse: [() => Effect.succeed(7), 500]
}

const shown = (payload) => (payload instanceof Uint8Array ? `${payload.length} bytes` : JSON.stringify(payload))

const end = (request, payload, isPlain) => {
  const outcome = outcomes[request.headers["x-outcome"] ?? "value"][0](shown(payload))
  return isPlain
    ? Effect.map(outcome, (value) => (typeof value === "object" ? value : HttpServerResponse.text(`${value}`)))
    : outcome
}

const readers = { json: "json", form: "text", multipart: "text", text: "text", bytes: "text" }

const endpoints = Object.entries(schemas).flatMap(([name, payload]) =>
  [name, `${name}Raw`].map((each) =>
    endpoint(each, "POST", `/${each}/:id`, {
      params: { id: Schemas.minLength(2) },
      headers: { "x-n": Schema.optional(Schemas.minLength(2)) },
      payload,
      errors: [Taken]
    })
  )
)

const handlers = Object.fromEntries(
  Object.keys(schemas).flatMap((name) => {
    const raw = ({ request, isPlain }) => Effect.flatMap(request[readers[name]], (body) => end(request, body, isPlain))
    return [
      [name, (input) => (input.isPlain ? raw(input) : end(input.request, input.payload))],
      [`${name}Raw`, raw]
    ]
  })
)

const compress = (app) =>
  Effect.map(app, (response) =>
    response.body._tag === "Uint8Array" && response.status < 400
      ? HttpServerResponse.uint8Array(gzipSync(response.body.body), {
          status: response.status,
          contentType: response.body.contentType,
          headers: { "content-encoding": "gzip" }
        })
      : response
  )

/** A transaction needs no case of its own: it acts on the Exit, and that is compared at every level in every case. */
const middleware = {
  "no middleware": {},
  "a crash handler": { around: (app) => catchDefect(app, () => Effect.succeed(own(599))) },
  "its own handler for bad requests": { features: ["schema handler"] },
  security: { features: ["security"] },
  CORS: { features: ["cors"] },
  compression: { around: compress }
}

const typesFor = (type) => [
  type,
  type.toUpperCase().replace("BOUNDARY=B", "boundary=b"),
  `${type}; charset=utf-8`,
  [type, type],
  undefined,
  "image/png",
  "text/csv",
  ...Object.values(bodies).map(([other]) => other)
]

const sending = (type, body, headers = {}) => ({
  headers: { ...(type && { "content-type": type }), origin: "https://a.example", ...headers },
  body
})

describe.each(ways)("served by %s", (way) => {
  describe.each(Object.entries(middleware))("with %s", (name, settings) => {
    const startPair = () => startBoth({ way, endpoints, handlers, unauthorized: Denied, ...settings })

    it("each way for a handler to end", async () => {
      const compare = await startPair()
      for (const [outcome, [, status]] of Object.entries(outcomes)) {
        for (const path of ["/json/ok", "/jsonRaw/ok"]) {
          const { stock, bound, label } = await compare(
            path,
            sending(...bodies.json.slice(0, 2), { "x-outcome": outcome })
          )
          expect(bound.status, label).toBe(isUnanswered(stock) ? status : stock.status)
          // Middleware outside that of a plain router makes its own responses.
          if (way !== "plain" || name === "no middleware") expect(bound.headers, label).toHaveProperty("x-request-id")
        }
      }
    })

    it("each encoding under each content type", async () => {
      const compare = await startPair()
      const statuses = new Set()
      for (const [encoding, [type, good, bad]] of Object.entries(bodies)) {
        // With other middleware a few types are enough: the whole cross would take long and show nothing more.
        for (const sent of name === "no middleware" ? typesFor(type) : [type, undefined]) {
          // Effect 3 never answers a body that claims to be an upload and is not. request.test.ts shows that we do.
          if (version === 3 && encoding !== "multipart" && String(sent).startsWith("multipart")) continue
          for (const body of [good, bad, "", "{"]) {
            if (version === 3 && /multipart/i.test(sent) && body !== good && body !== bad) continue
            for (const path of [`/${encoding}/ok`, `/${encoding}Raw/ok`]) {
              const { stock, bound, label } = await compare(path, sending(sent, body))
              if (isUnanswered(stock)) expect([400, 415], label).toContain(bound.status)
              statuses.add(bound.status)
            }
          }
        }
      }
      expect([...statuses]).toContain(200)
      expect(statuses.size).toBeGreaterThan(1)
    })

    it("requests that are refused before the handler", async () => {
      const compare = await startPair()
      for (const [encoding, [type, good, bad]] of Object.entries(bodies)) {
        for (const [id, body, headers] of [
          ["x", good],
          ["x", bad],
          ["ok", good, { "x-n": "1" }],
          ["x", bad, { authorization: "Bearer bad" }]
        ]) {
          const { stock, bound, label } = await compare(`/${encoding}/${id}`, sending(type, body, headers))
          if (isUnanswered(stock)) expect(bound.status, label).toBe(400)
        }
      }
      const { stock, bound } = await compare("/nowhere", { method: "GET" })
      expect(bound.status).toBe(stock.status)
      await compare("/json/ok", { method: "PUT" })
      await compare("/json/ok", { method: "OPTIONS", headers: { origin: "https://a.example" } })
    })
  })
})
