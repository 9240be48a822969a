import { request } from "node:http"
import { apiOf, endpoint, listen, start } from "#harness"
import { Effect, Layer, Schema, Stream } from "effect"
import { HttpErrors } from "effect-errdetail/v4"
import { HttpRouter, HttpServerResponse } from "effect/http"
import { HttpApiBuilder, HttpApiSchema } from "effect/http-api"
import { describe, expect, it } from "vitest"
import { using } from "../../harness/support.js"
import { failuresIn } from "../../report/printed.js"

const serve = async (declared, handler) => {
  const seen = []
  const api = HttpErrors.api(apiOf([declared]))
  const options = { onError: ({ code }) => void seen.push(code) }
  const server = await using(start({ api, handlers: { it: handler }, options }))
  return { ...server, reported: () => [seen, failuresIn(server.logs).map(({ annotations }) => annotations.code)] }
}

/** Sends each chunk in a packet of its own. Without a Content-Length among the headers, the body is chunked. */
const upload = ({ url }, chunks, headers = {}) =>
  new Promise((resolve, reject) => {
    const sending = request(`${url}/rows`, {
      method: "POST",
      headers: { "content-type": "application/x-ndjson", ...headers }
    })
    sending.on("error", reject).on("response", async (response) => {
      const text = Buffer.concat(await response.toArray()).toString()
      resolve({ status: response.statusCode, body: text && JSON.parse(text) })
    })
    const send = ([chunk, ...rest]) =>
      rest.length === 0 ? sending.end(chunk) : sending.write(chunk, () => setTimeout(send, 2, rest))
    sending.flushHeaders()
    send(chunks)
  })

describe.runIf(HttpApiSchema.StreamNdjson)("a streamed upload", () => {
  const rows = (
    options?,
    payload = HttpApiSchema.StreamNdjson({ schema: Schema.Struct({ n: Schema.Int }), ...options })
  ) => serve(endpoint("it", "POST", "/rows", { payload, success: Schema.Int }), (call) => Stream.runCount(call.payload))
  const line = '{"n":1}\n'

  describe.each([
    ["of lines", () => rows({ maxBytes: 20 }), "application/x-ndjson"],
    ["of bytes", () => rows({}, HttpApiSchema.StreamUint8Array({ maxBytes: 20 })), "application/octet-stream"]
  ])("%s", (_, starting, type) => {
    it.each([{ "content-length": 24 }, {}])("over maxBytes gets the envelope, with %o", async (length) => {
      const server = await starting()
      const { status, body } = await upload(server, [line, line, line], { "content-type": type, ...length })
      expect([status, body.error.code]).toEqual([413, "PAYLOAD_TOO_LARGE"])
      expect(server.reported()).toEqual([["PAYLOAD_TOO_LARGE"], ["PAYLOAD_TOO_LARGE"]])
    })
  })

  it("with a line over maxElementBytes gets a 413 that says so", async () => {
    const { status, body } = await upload(await rows({ maxElementBytes: 10 }), [`${line}{"n":123456789}\n`])
    expect([status, body.error.details[0].reason]).toEqual([413, expect.stringMatching(/line/i)])
  })

  it("that is good is read whole, however it is cut", async () => {
    const server = await rows({ maxBytes: 100 })
    expect(await upload(server, ['{"n"', ':1}\r\n\n{"n":2}', '\n{"n":3}'])).toMatchObject({ status: 200, body: 3 })
    expect(server.reported()).toEqual([[], []])
  })

  it.each([
    ["bad JSON in the first line", ["{oops}\n", line], 1],
    ["bad JSON among others in one chunk", [`${line}${line}{oops}\n${line}${line}`], 3],
    ["bad JSON across chunks", [`${line}{"n"`, ":", `}\n${line}`], 2],
    ["bad JSON after empty lines", [`\n${line}\n`, "\r\n{oops}\n"], 5],
    ["a last line that breaks off", [line, line, '{"n":'], 3],
    ["bytes that are no UTF-8", [line, Buffer.from([0xff, 10]), line], 2],
    ["a bad element among others in one chunk", [`${line}{"n":"x"}\n${line}${line}`], 2, "n"],
    ["a bad element across chunks", [`${line}${line}{"n":`, '"x"', `}\n${line}`], 3, "n"],
    ["a bad element whose newline is in the next chunk", [`${line}{"n":"x"}`, `\n${line}`], 2, "n"],
    ["a bad element after empty lines", [`${line}\n\n`, `\n{"n":"x"}\n\n`], 5, "n"],
    ["a bad element without a newline", [line, '{"n":"x"}'], 2, "n"]
  ])("names the line of %s", async (_, chunks, number, field?) => {
    const server = await rows()
    const { status, body } = await upload(server, chunks)
    const [detail, ...more] = body.error.details
    expect([status, detail.domain, detail.field, more]).toEqual([400, "request.body", field, []])
    expect(detail.reason).toMatch(new RegExp(`^Line ${number}: `))
    expect(server.reported()).toEqual([[body.error.code], [body.error.code]])
  })

  it("names the line also to a handler that reads ahead", async () => {
    const payload = HttpApiSchema.StreamNdjson({ schema: Schema.Int })
    const server = await serve(endpoint("it", "POST", "/rows", { payload, success: Schema.Int }), (call) =>
      call.payload.pipe(Stream.buffer({ capacity: 16 }), Stream.grouped(3), Stream.runCount)
    )
    expect((await upload(server, ['1\n2\n3\n"x"\n5\n6\n7\n'])).body.error.details[0].reason).toMatch(/^Line 4: /)
  })

  it("that is bad while the response streams ends that with the same error", async () => {
    const payload = HttpApiSchema.StreamNdjson({ schema: Schema.Int })
    const success = HttpApiSchema.StreamSse({ data: Schema.Int })
    const server = await serve(endpoint("it", "POST", "/rows", { payload, success }), (call) =>
      Effect.succeed(call.payload)
    )
    const headers = { "content-type": "application/x-ndjson" }
    const { text } = await server.call("/rows", { method: "POST", headers, body: '1\n"x"\n3\n' })
    expect(text).toMatch(/^data: 1\n.*"_tag":"InvalidArgument".*"reason":"Line 2: /s)
    expect(server.reported()).toEqual([["INVALID_ARGUMENT"], ["INVALID_ARGUMENT"]])
  })

  it("that is bad while lines are sent back cuts the response, and is reported as the caller's fault", async () => {
    const lines = HttpApiSchema.StreamNdjson({ schema: Schema.Int })
    const server = await serve(endpoint("it", "POST", "/rows", { payload: lines, success: lines }), (call) =>
      Effect.succeed(call.payload)
    )
    const headers = { "content-type": "application/x-ndjson" }
    await expect(server.call("/rows", { method: "POST", headers, body: '1\n"x"\n' })).rejects.toThrow("terminated")
    expect(server.reported()).toEqual([["INVALID_ARGUMENT"], ["INVALID_ARGUMENT"]])
  })
})

describe.runIf(HttpApiSchema.Upgrade)("an endpoint that upgrades", () => {
  const tunnel = () => endpoint("it", "GET", "/tunnel", { success: HttpApiSchema.Upgrade({ protocol: "echo" }) })

  it("answers a plain request with the envelope, and keeps the Upgrade header", async () => {
    const server = await serve(tunnel(), () => Effect.void)
    const { status, headers, body } = await server.call("/tunnel")
    expect([status, headers.upgrade, body.error.code]).toEqual([426, "echo", "UPGRADE_REQUIRED"])
    expect(server.reported()).toEqual([["UPGRADE_REQUIRED"], ["UPGRADE_REQUIRED"]])
  })

  it("still upgrades", async () => {
    const server = await serve(tunnel(), ({ upgrade }) =>
      Effect.asVoid(Effect.andThen(upgrade(), (socket) => socket.reader))
    )
    const status = await new Promise((resolve, reject) =>
      request(`${server.url}/tunnel`, { headers: { connection: "upgrade", upgrade: "echo" } })
        .on("upgrade", (response, socket) => resolve([response.statusCode, socket.destroy()][0]))
        .on("response", (response) => resolve(response.statusCode))
        .on("error", reject)
        .end()
    )
    expect([status, server.reported()]).toEqual([101, [[], []]])
  })
})

it("a handler's own empty 413 or 426 stays as it is", async () => {
  for (const status of [413, 426]) {
    const declared = endpoint("it", "POST", "/rows", { payload: Schema.Int })
    const server = await serve(declared, () => Effect.succeed(HttpServerResponse.empty({ status })))
    expect(await server.call("/rows", { json: 1 })).toMatchObject({ status, text: "" })
  }
})

describe.each([
  ["a plain path", "/rows", undefined, "/rows"],
  ["a path parameter", "/rows/:id", { id: Schema.String }, "/rows/7"],
  ["an optional path parameter", "/rows/:id?", { id: Schema.optional(Schema.String) }, "/rows/7"],
  ["a colon that is no parameter", "/rows/:id:cancel", { id: Schema.String }, "/rows/7:cancel"]
])("handlers of an endpoint with %s", (_, path, params, url) => {
  const prefixed = Layer.effect(
    HttpRouter.HttpRouter,
    HttpRouter.HttpRouter.useSync((router) => router.prefixed("/v1"))
  )

  describe.each([
    ["", Layer.empty],
    ["/v1", prefixed]
  ])('on a router with the prefix "%s"', (prefix, router) => {
    const starting = (pick) => {
      const source = apiOf([endpoint("it", "GET", path, { params })])
      const api = HttpErrors.api(source)
      const handlers = HttpApiBuilder.group(pick({ source, api }), "main", (each) =>
        each.handle("it", () => Effect.succeed("ok"))
      )
      const app = HttpApiBuilder.layer(api).pipe(
        Layer.provide(handlers),
        Layer.provide(HttpErrors.layer(api)),
        Layer.provide(router)
      )
      return listen(HttpRouter.serve(app, { disableLogger: true, disableListenLog: true }))
    }

    it("are refused at start if they were built from the API that is not bound", async () => {
      await expect(using(starting(({ source }) => source))).rejects.toThrow(
        /the handler of "main.it" was built from an API that is not bound. Pass the API that HttpErrors.api returned/
      )
    })

    it("start if they were built from the bound one", async () => {
      expect((await (await using(starting(({ api }) => api))).call(prefix + url)).body).toBe("ok")
    })
  })
})
