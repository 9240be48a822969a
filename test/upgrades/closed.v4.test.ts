// As closed.test.ts, for what only Effect 4 has.
import { apiOf, endpoint, FetchHttpClient, handlersOf, listen, Schemas, start } from "#harness"
import { Effect, Layer, Schema, Stream } from "effect"
import { Errors, HttpErrors } from "effect-errdetail/v4"
import { HttpRouter } from "effect/http"
import { HttpApiBuilder, HttpApiMiddleware, HttpApiSchema } from "effect/http-api"
import { expect, it } from "vitest"
import { printed } from "../report/printed.js"
import { EmailTaken, secret, using } from "../harness/support.js"
import { unlessRefused } from "./refusal.js"

const streams = [
  ["events", HttpApiSchema.StreamSse({ data: Schema.Unknown })],
  ["bytes", HttpApiSchema.StreamUint8Array()],
  ...(HttpApiSchema.StreamNdjson ? [["lines", HttpApiSchema.StreamNdjson({ schema: Schema.Unknown })]] : [])
]

for (const [[kind, stream], hasHeaders] of streams.flatMap((each) => [
  [each, false],
  [each, true]
])) {
  it(
    `a stream of ${kind}${hasHeaders ? " with headers" : ""} that dies fails for the client, and only the log has the defect`,
    unlessRefused(async () => {
      const success = hasHeaders ? HttpApiSchema.WithHeaders(stream, { "x-page": Schema.String }) : stream
      const api = HttpErrors.api(apiOf([endpoint("feed", "GET", "/feed", { success })]))
      const values = Stream.concat(Stream.make(kind === "bytes" ? Buffer.from("1") : 1), Stream.die(new Error(secret)))
      const result = hasHeaders ? HttpApiSchema.withHeaders({ body: values, headers: { "x-page": "1" } }) : values
      const server = await using(start({ api, handlers: { feed: () => Effect.succeed(result) } }))

      let text = ""
      const { body } = await fetch(`${server.url}/feed`)
      await body.pipeTo(new WritableStream({ write: (chunk) => void (text += Buffer.from(chunk)) })).catch(() => {})
      expect(text).toContain("1")
      expect(text).not.toContain(secret)
      expect(printed(server.logs)).toContain(secret)

      const read = Effect.flatMap(HttpErrors.client(api, { baseUrl: server.url }), (client) => client.main.feed())
      const exit = await Effect.runPromiseExit(
        Effect.provide(
          Effect.flatMap(read, (got) => Stream.runDrain(hasHeaders ? got.body : got)),
          FetchHttpClient.layer
        )
      )
      expect(exit._tag).toBe("Failure")
    })
  )
}

it(
  "an adopted error's header stays a header",
  unlessRefused(async () => {
    const Expired = Schemas.foreignError("Expired", 401, { user: Schema.String, token: Schema.String })
    const declared = Expired.pipe(
      HttpApiSchema.encodeToWithHeaders(
        {
          body: Schemas.withStatus(Schema.Struct({ user: Schema.String }), 401),
          headers: { "x-token": Schema.String }
        },
        {
          decode: ({ body, headers }) => new Expired({ user: body.user, token: headers["x-token"] }),
          encode: ({ user, token }) => ({ body: { user }, headers: { "x-token": token } })
        }
      )
    )
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/", { errors: [declared] })]), { adopt: true })
    const server = await using(start({ api, handlers: { run: () => new Expired({ user: "ann", token: secret }) } }))
    const { status, headers, text } = await server.call("/")
    expect([status, headers["x-token"], text]).toEqual([401, secret, expect.stringContaining("ann")])
    expect(text).not.toContain(secret)
  })
)

it(
  "an endpoint's middleware sees a declared error as a failure, and its own error shows no cause",
  unlessRefused(async () => {
    class Transaction extends HttpApiMiddleware.Service()("Transaction", { error: Errors.Locked }) {}
    const exits = []
    const locked = new Errors.Locked({ cause: new Error(secret) })
    const transaction = Layer.succeed(Transaction, (app) =>
      Effect.flatMap(Effect.exit(app), (exit) => (exits.push(exit._tag), locked))
    )
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/", { errors: [EmailTaken] })], { tag: Transaction }))
    const app = HttpApiBuilder.layer(api).pipe(
      Layer.provide(handlersOf(api, { run: () => new EmailTaken({ email: "a@b.c" }) })),
      Layer.provide([transaction, HttpErrors.layer(api)])
    )
    const { status, text } = await (await using(listen(HttpRouter.serve(app)))).call("/")
    expect([exits, status]).toEqual([["Failure"], 423])
    expect(text).not.toContain(secret)
  })
)
