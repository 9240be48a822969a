// What a release has encoded must decode in every later one. Add cases here; never change one.
import { Schemas } from "#harness"
import { Cause, Duration, Effect, Schema } from "effect"
import { ApiError, Errors, Wire } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { EmailTaken, secret } from "../harness/support.js"

const Stored = Schemas.union(EmailTaken, Errors.NotFound, Errors.Internal)

it.each([
  ['{"_tag":"NotFound","message":"Not Found","details":[]}', new Errors.NotFound()],
  ['{"_tag":"Internal","message":"Out of order","details":[]}', new Errors.Internal({ message: "Out of order" })],
  [
    '{"_tag":"EmailTaken","message":"Taken","details":[{"domain":"d","code":"c","description":"s","field":"f","reason":"r","meta":{"a":[1,null]}}],"retryAfter":1500,"email":"a@b.c"}',
    new EmailTaken({
      email: "a@b.c",
      message: "Taken",
      retryAfter: Duration.millis(1500),
      details: [{ domain: "d", code: "c", description: "s", field: "f", reason: "r", meta: { a: [1, null] } }]
    })
  ]
])("%s", (text, error) => {
  const decoded = Schema.decodeUnknownSync(Stored)(JSON.parse(text))
  expect(decoded).toBeInstanceOf(error.constructor)
  expect({ ...decoded }).toEqual({ ...error })
  expect(Schema.encodeSync(Stored)(error)).toEqual(JSON.parse(text))
})

class Quota extends ApiError.define()("Quota", {
  kind: "ResourceExhausted",
  message: "Over the quota",
  fields: {
    limit: Schema.Number,
    resets: Schemas.date,
    plan: Schema.optional(Schema.String),
    left: Schema.Number,
    ticket: Schema.String
  },
  headers: { left: "X-Left" },
  cookies: { ticket: { name: "queue", httpOnly: true } }
}) {}

const quota = new Quota({
  limit: 10,
  resets: new Date(86_400_000),
  left: 0,
  ticket: "t 1",
  retryAfter: 2000,
  details: [
    { field: "tier", reason: "Too small" },
    { field: "seats", reason: "Too many" }
  ]
})

const open = (Class, text) => Schema.decodeUnknownSync(Schemas.toJson(Class))(JSON.parse(text))
const store = (Class, error) => JSON.stringify(Schema.encodeSync(Schemas.toJson(Class))(error))
const answerTo = (effect) =>
  Effect.runPromise(Effect.map(Effect.exit(effect), ({ cause }) => ApiError.fromCause(cause)))

// It wrote the same bytes on Effect 3 and on Effect 4.
describe("what 0.1.0 has written", () => {
  it.each([
    [
      '{"_tag":"Quota","message":"Over the quota","details":[{"field":"tier","reason":"Too small"},{"field":"seats","reason":"Too many"}],"retryAfter":2000,"limit":10,"resets":"1970-01-02T00:00:00.000Z","left":0,"ticket":"t 1"}',
      quota
    ],
    [
      '{"_tag":"NotFound","message":"Not Found","details":[{"code":"gone"}]}',
      new Errors.NotFound({ details: [{ code: "gone" }] })
    ],
    // This one was decoded from a response, which that release did not note.
    [
      '{"_tag":"Unauthenticated","message":"Key expired","details":[]}',
      new Errors.Unauthenticated({ message: "Key expired" })
    ]
  ])("through a Schema opens whole, as our own error: %s", (text, error) => {
    const opened = open(error.constructor, text)
    expect([opened.constructor, { ...opened }, opened.remote]).toEqual([error.constructor, { ...error }, undefined])
    expect(ApiError.fromCause(Cause.fail(opened)).code).toBe(error.code)
    expect(store(error.constructor, opened)).toBe(text)
  })

  const headers = {
    "x-request-id": "r1",
    "retry-after": "2",
    "x-left": "0",
    "set-cookie": "queue=t%201; Path=/; HttpOnly"
  }
  const read = (type, body) =>
    Wire.decode({ status: 429, headers: { ...headers, "content-type": type }, body }, { errors: [Quota] })

  it.each([
    [
      "errdetail",
      "application/json",
      '{"error":{"status":429,"title":"resource exhausted","code":"QUOTA","data":{"limit":10,"resets":"1970-01-02T00:00:00.000Z"},"details":[{"field":"tier","reason":"Too small"},{"field":"seats","reason":"Too many"}]}}',
      {}
    ],
    [
      "plumego",
      "application/json",
      '{"error":{"code":"QUOTA","message":"Over the quota","category":"rate_limit_error","type":"rate_limited","details":{"tier":"Too small","seats":"Too many","limit":10,"resets":"1970-01-02T00:00:00.000Z"}},"request_id":"r1"}',
      { details: [{ meta: { tier: "Too small", seats: "Too many" } }] }
    ],
    [
      "plumegoReference",
      "application/json",
      '{"error":{"code":"QUOTA","message":"Over the quota","category":"rate_limit_error","type":"rate_limited","severity":"error","details":{"tier":"Too small","seats":"Too many","limit":10,"resets":"1970-01-02T00:00:00.000Z"}},"request_id":"r1"}',
      { details: [{ meta: { tier: "Too small", seats: "Too many" } }] }
    ],
    [
      "bborbe",
      "application/json",
      '{"error":{"code":"QUOTA","message":"Over the quota","details":{"tier":"Too small","seats":"Too many","limit":"10","resets":"1970-01-02T00:00:00.000Z"}}}',
      { details: [{ meta: { tier: "Too small", seats: "Too many" } }] }
    ],
    [
      "craftgo",
      "application/json",
      '{"details":[{"field":"tier","reason":"Too small"},{"field":"seats","reason":"Too many"}],"limit":10,"resets":"1970-01-02T00:00:00.000Z"}',
      {}
    ],
    [
      "problem",
      "application/problem+json",
      '{"type":"about:blank","title":"Too Many Requests","status":429,"detail":"Over the quota","code":"QUOTA","requestId":"r1","limit":10,"resets":"1970-01-02T00:00:00.000Z","errors":[{"detail":"Too small","pointer":"#/tier","field":"tier"},{"detail":"Too many","pointer":"#/seats","field":"seats"}]}',
      {}
    ],
    [
      "google",
      "application/json",
      '{"error":{"code":429,"message":"Over the quota","status":"RESOURCE_EXHAUSTED","details":[{"@type":"type.googleapis.com/google.rpc.ErrorInfo","reason":"QUOTA","domain":"api","metadata":{"limit":"10","resets":"1970-01-02T00:00:00.000Z"}},{"@type":"type.googleapis.com/google.rpc.BadRequest","fieldViolations":[{"field":"tier","description":"Too small"},{"field":"seats","description":"Too many"}]},{"@type":"type.googleapis.com/google.rpc.RetryInfo","retryDelay":"2s"},{"@type":"type.googleapis.com/google.rpc.RequestInfo","requestId":"r1"}]}}',
      {}
    ],
    [
      "jsonApi",
      "application/vnd.api+json",
      '{"errors":[{"id":"1","status":"429","code":"QUOTA","title":"resource exhausted","detail":"Too small","source":{"pointer":"/tier"},"meta":{"field":"tier"}},{"id":"2","status":"429","code":"QUOTA","title":"resource exhausted","detail":"Too many","source":{"pointer":"/seats"},"meta":{"field":"seats"}}],"meta":{"message":"Over the quota","data":{"limit":10,"resets":"1970-01-02T00:00:00.000Z"},"requestId":"r1"}}',
      {}
    ]
  ])("as a response opens whole: %s", (_, type, body, differences) => {
    const opened = read(type, body)
    expect([opened.constructor, { ...opened }]).toEqual([Quota, { ...quota, ...differences }])
    expect(opened.remote.requestId).toBe("r1")
  })

  it("as a response opens with all that it has: text", () => {
    const opened = read("text/plain; charset=utf-8", "request failed: Over the quota")
    expect({ ...opened }).toEqual({ ...new Errors.ResourceExhausted({ message: "Over the quota", retryAfter: 2000 }) })
  })
})

describe("another service's error", () => {
  const stored =
    '{"_tag":"Unauthenticated","message":"Key expired","details":[{"code":"key"}],"_upstream":{"status":401,"code":"KEY_EXPIRED","format":"errdetail","requestId":"r7"}}'
  const theirs = () => open(Errors.Unauthenticated, stored)

  it("is stored with where it came from, but without that response's headers and body", () => {
    const body = {
      error: { status: 401, title: "t", code: "KEY_EXPIRED", message: "Key expired", details: [{ code: "key" }] },
      secret
    }
    const headers = { "content-type": "application/json", "x-request-id": "r7", "x-key": secret }
    const decoded = Wire.decode({ status: 401, headers, body: JSON.stringify(body) })
    expect(JSON.parse(store(Errors.Unauthenticated, decoded))).toEqual(JSON.parse(stored))
    expect(JSON.parse(store(Errors.Unauthenticated, theirs()))).toEqual(JSON.parse(stored))
    expect(theirs().remote).toEqual({
      status: 401,
      code: "KEY_EXPIRED",
      format: "errdetail",
      requestId: "r7",
      headers: {},
      body: ""
    })
  })

  it("keeps a status that is not its class's", () => {
    const opened = open(
      Errors.BadRequest,
      '{"_tag":"BadRequest","message":"Teapot","details":[],"_upstream":{"status":418,"format":"unknown"}}'
    )
    expect([opened.status, Wire.encode(opened).status, Wire.encode(ApiError.forward(opened)).status]).toEqual([
      418, 502, 418
    ])
  })

  it.each([
    ["as it is", (effect) => effect],
    ["after orDie", Effect.orDie],
    ["after withContext", ApiError.withContext("asking")],
    ["after withContext and orDie", (effect) => Effect.orDie(ApiError.withContext(effect, "asking"))],
    ["as the cause of a foreign error", Effect.mapError((cause) => new Error("no answer", { cause }))],
    [
      "wrapped and stored again",
      Effect.mapError((error) =>
        open(Errors.Unauthenticated, store(Errors.Unauthenticated, ApiError.wrap(error, "asking")))
      )
    ]
  ])("is a 502 that shows nothing of it, %s", async (_, change) => {
    for (const error of [theirs(), Wire.decode({ status: 401, headers: {}, body: '{"message":"Key expired"}' })])
      expect({ ...(await answerTo(change(Effect.fail(error)))) }).toEqual({ ...new Errors.BadGateway() })
  })

  it("answers once it is forwarded, and is ours when it is then stored", async () => {
    const forwarded = ApiError.forward(theirs())
    for (const error of [forwarded, open(Errors.Unauthenticated, store(Errors.Unauthenticated, forwarded))])
      expect({ ...(await answerTo(error)) }).toEqual({ ...theirs() })
  })

  it("does not get out by a combine, before or after that is stored", async () => {
    const ours = new Errors.Unauthenticated()
    for (const combined of [
      ApiError.combine(ours, theirs()),
      ApiError.combine(theirs(), ours),
      ApiError.combine(new Errors.NotFound(), theirs())
    ])
      for (const error of [combined, open(Errors.Unauthenticated, store(Errors.Unauthenticated, combined))])
        expect({ ...(await answerTo(error)) }).toEqual({ ...new Errors.BadGateway() })
    expect({ ...(await answerTo(ApiError.combine(theirs(), new Errors.Internal()))) }).toEqual({
      ...new Errors.Internal()
    })
  })
})

it("a wrapped timeout is a 504, also after orDie", async () => {
  const slow = ApiError.withContext(ApiError.withContext(Effect.timeout(Effect.never, 1), "inner"), "outer")
  expect([(await answerTo(slow)).status, (await answerTo(Effect.orDie(slow))).status]).toEqual([504, 504])
})
