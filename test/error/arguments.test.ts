import { runInNewContext } from "node:vm"
import { apiOf, endpoint, FetchHttpClient, Schemas, start } from "#harness"
import { Data, Duration, Effect, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors, Wire } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { EmailTaken, formats, secret, using } from "../harness/support.js"

const sent = (error) => JSON.stringify([formats.map((format) => Wire.encode(error, { format })), error])

const extras = { details: [{ reason: secret }], retryAfter: 5000 }

const upstream = () =>
  Wire.decode(Wire.encode(new Errors.Conflict({ message: secret, ...extras }), { format: Format.problem() }))

const fail = () => {
  throw new Error(secret)
}

const revoked = Proxy.revocable({}, {})
revoked.revoke()

describe("a string", () => {
  it("is the message", () => {
    const error = new Errors.NotFound("The shelf is empty")
    expect(error).toEqual(new Errors.NotFound({ message: "The shelf is empty" }))
    expect([error.message, error.cause]).toEqual(["The shelf is empty", undefined])
    expect(new Errors.Internal("The shelf fell").stack).toMatch(/^Internal: The shelf fell\n/)
    expect(new Errors.NotFound("").message).toBe("Not Found")
  })

  it("is not read for fields, leaves them their defaults, and wins over a getter", () => {
    const fields = { length: Schema.optional(Schema.Number), tries: Schemas.withDefault(Schema.Number, 3) }
    class Short extends ApiError.define()("Short", { kind: "OutOfRange", fields }) {
      get message() {
        return "computed"
      }
    }
    expect({ ...new Short("given") }).toEqual({ _tag: "Short", message: "given", tries: 3, details: [] })
    expect(new Short(new Error(secret)).message).toBe("computed")
  })
})

describe("an Error", () => {
  it.each(
    Object.entries({
      plain: () => Object.assign(new Error(secret, { cause: "deeper" }), extras),
      "of a subclass": () => new (class extends TypeError {})(secret),
      tagged: () => new (Data.TaggedError("Db"))({ message: secret, ...extras }),
      "of another realm": () => runInNewContext(`new RangeError("${secret}")`),
      "of another realm, without a stack": () => runInNewContext(`const e = new Error("${secret}"); delete e.stack; e`),
      "of the DOM": () => new DOMException(secret, "AbortError"),
      "copied into a plain object": () => ({ name: "Error", message: secret, stack: secret }),
      "of a schema": () => Schemas.failureOf(Schema.Literal(secret), 1),
      "whose getters throw": () =>
        Object.defineProperties(new Error(), { message: { get: fail }, details: { get: fail } }),
      "that throws on every access": () => revoked.proxy,
      "of another service": upstream,
      "of another service, wrapped": () => ApiError.wrap(upstream(), "calling"),
      "of another service, combined with ours": () => ApiError.combine(new Errors.Conflict(), upstream())
    })
  )("%s is the cause, and nothing of it is sent", (_, make) => {
    const caught = make()
    for (const Class of [Errors.Internal, Errors.NotFound]) {
      const error = new Class(caught)
      expect(error.cause === caught).toBe(true)
      expect(sent(error)).toBe(sent(new Class()))
    }
  })

  it("gives the declared fields that can be read, and no others", () => {
    const caught = Object.assign(new Error(secret), { email: "a@b.c", host: secret })
    const error = new EmailTaken(Object.defineProperty(caught, "existingId", { get: fail }))
    expect(sent(error)).toBe(sent(new EmailTaken({ email: "a@b.c" })))
  })

  it("of our own also gives what is public of it", () => {
    const own = new EmailTaken({ email: "a@b.c", details: [{ field: "email" }], retryAfter: 2000, cause: secret })
    const error = new Errors.Conflict(own)
    expect([error.message, error.details, Duration.toMillis(error.retryAfter)]).toEqual([
      own.message,
      own.details,
      2000
    ])
    expect(error.cause).toBe(own)
    expect(sent(error)).not.toContain(secret)
    const wrapper = ApiError.wrap(new Error(secret), "loading", [{ code: "no_row" }])
    expect(sent(new Errors.NotFound(wrapper))).toBe(sent(new Errors.NotFound({ details: [{ code: "no_row" }] })))
  })

  it.each([false, true])(
    "that a client has decoded stays private, also as a plain struct (adopt: %s)",
    async (adopt) => {
      const Busy = Schemas.withStatus(Schema.Struct({ _tag: Schema.Literal("Busy"), message: Schema.String }), 409)
      const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { errors: [Busy] })]), { adopt })
      const { url } = await using(
        start({ api, handlers: { run: () => Effect.fail({ _tag: "Busy", message: secret }) } })
      )
      const error = await Effect.flatMap(HttpErrors.client(api, { baseUrl: url }), (client) => client.main.run()).pipe(
        Effect.mapError((caught) => new Errors.Internal(caught)),
        Effect.withSpan("calling"),
        Effect.flip,
        Effect.provide(FetchHttpClient.layer),
        Effect.runPromise
      )
      expect([error.message, error.cause.message]).toEqual(["Internal Server Error", secret])
    }
  )

  it("reaches the log with its stack", async () => {
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run")]))
    const run = () =>
      Effect.try({
        try: () => {
          throw new Error(secret)
        },
        catch: (caught) => new Errors.Internal(caught)
      })
    const { call, logs } = await using(start({ api, handlers: { run } }))
    expect((await call("/run")).text).not.toContain(secret)
    expect(logs[0].message).toContain(secret)
    expect(logs[0].text).toMatch(/\[cause\]: Error: s3cr3t-marker\\n\s+at .*?arguments\.test\.ts/)
  })
})

it("takes the other members of an argument when a getter of one throws", () => {
  const error = new EmailTaken(Object.defineProperty({ email: "a@b.c" }, "message", { get: fail }))
  expect(error).toEqual(new EmailTaken({ email: "a@b.c" }))
})

describe("a row that looks like an Error", () => {
  const { name, message, stack } = new TypeError(secret)
  const given = { message: "The job is running", details: [{ field: "id" }] }

  it.each([
    { stack: "node" },
    { name: "web", stack: ["node", "postgres"] },
    { name: "ImportError", stack: null },
    { name: "web", stack: "The job is running on node" },
    { name, message, stack },
    { name, stack }
  ])("keeps the message and the details that it is given (%#)", (row) => {
    class Entity {
      constructor() {
        Object.assign(this, row, given)
      }
    }
    for (const args of [{ ...row, ...given }, new Entity()]) {
      const error = new Errors.Conflict(args)
      expect([sent(error), error.cause]).toEqual([sent(new Errors.Conflict(given)), undefined])
    }
  })

  it.each([
    { name, message, stack },
    { message, stack },
    { name, message: `Saving failed: ${message}`, stack },
    { name, message, stack: "save@https://example.com/app.js:1:2\n" }
  ])("is the cause if its stack belongs to its message (%#)", (row) => {
    const error = new Errors.Conflict(row)
    expect([sent(error), error.cause]).toEqual([sent(new Errors.Conflict()), row])
  })
})
