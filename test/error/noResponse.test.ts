// `ApiError.retry` with `noResponse`, against servers that drop a call or answer it badly.
import { once } from "node:events"
import { createServer } from "node:http"
import { apiOf, endpoint, FetchHttpClient } from "#harness"
import { clientProtocol, Rpc, RpcClient, RpcGroup } from "#harness-rpc"
import { Effect } from "effect"
import { ApiError, Errors, HttpErrors } from "effect-errdetail"
import { expect, it, onTestFinished } from "vitest"

const serve = async (onRequest) => {
  const server = createServer(onRequest).listen(0, "127.0.0.1")
  server.on("upgrade", (_, socket) => socket.destroy())
  onTestFinished(() => server.close().closeAllConnections())
  await once(server, "listening")
  return `http://127.0.0.1:${server.address().port}`
}

const dropping = (request) => request.socket.destroy()
const garbling = (_, response) => response.writeHead(200, { "content-type": "application/json" }).end("<")

const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run")]))

const overHttp = (baseUrl) =>
  Effect.flatMap(HttpErrors.client(api, { baseUrl }), ({ main }) => main.run()).pipe(
    Effect.provide(FetchHttpClient.layer)
  )

const overRpc = (protocol) => (url) =>
  Effect.flatMap(RpcClient.make(RpcGroup.make(Rpc.make("run"))), (client) => client.run()).pipe(
    Effect.scoped,
    Effect.provide(clientProtocol(url, protocol))
  )

const attemptsOf = async (effect, options = { noResponse: true }) => {
  let attempts = 0
  const counted = Effect.suspend(() => (attempts++, effect))
  await Effect.runPromiseExit(ApiError.retry(counted, { times: 2, baseDelay: 1, ...options }))
  return attempts
}

it.each([
  ["HTTP", overHttp],
  ["RPC over HTTP", overRpc("http")],
  ["RPC over a WebSocket", overRpc("websocket")],
  ["a timeout", () => Effect.timeout(Effect.never, 1)]
])("%s without a response is retried only when asked, also inside withContext and validate", async (_, call) => {
  const effect = call(await serve(dropping))
  const wrapped = ApiError.validate([ApiError.withContext(effect, "calling"), new Errors.Unavailable()])
  expect([await attemptsOf(effect, {}), await attemptsOf(effect), await attemptsOf(wrapped)]).toEqual([1, 3, 3])
})

it("gives up on a response that cannot be read, on a wrong URL, and on a verdict beside the call", async () => {
  const dropped = overHttp(await serve(dropping))
  for (const effect of [
    overHttp(await serve(garbling)),
    overHttp("no url"),
    ApiError.validate([dropped, new Errors.Required()]),
    Effect.orDie(dropped)
  ])
    expect(await attemptsOf(effect)).toBe(1)
})

it("asks `while` only about our errors", async () => {
  const options = { noResponse: true, while: ({ kind }) => kind.startsWith("Lock") }
  const effects = [overHttp(await serve(dropping)), new Errors.Locked(), new Errors.Unavailable()]
  expect(await Promise.all(effects.map((effect) => attemptsOf(effect, options)))).toEqual([3, 3, 1])
})
