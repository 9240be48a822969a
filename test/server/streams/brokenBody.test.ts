import { Readable } from "node:stream"
import { apiOf, counted, endpoint, HttpServerResponse, modes, start } from "#harness"
import { Effect, Stream } from "effect"
import { Errors, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { secret, using } from "../../harness/support.js"
import { failuresIn } from "../../report/printed.js"

const first = Stream.encodeText(Stream.make("1\n"))
const bytes = (failure) => HttpServerResponse.stream(Stream.concat(first, Stream.fromEffect(failure)))

const download = async (result, { mode, map } = {}) => {
  const seen = []
  const api = HttpErrors.api(apiOf([endpoint("feed", "GET", "/feed")]))
  const options = { map, onError: (error) => void seen.push(error.code) }
  const server = await using(start({ api, handlers: { feed: () => Effect.succeed(result) }, options, mode }))
  const response = await fetch(`${server.url}/feed`)
  let text = ""
  const read = async () => {
    for await (const chunk of response.body) text += Buffer.from(chunk)
  }
  const isCut = await read().then(
    () => false,
    () => true
  )
  return { status: response.status, text, isCut, seen, logs: server.logs }
}

describe.each(modes)("a stream without an error channel, served by %s", (mode) => {
  it.each([
    [Effect.die(new Error(secret)), "UNKNOWN", 500, "server_error"],
    [Effect.fail(new Errors.Locked({ cause: secret })), "LOCKED", 423, "client_error"]
  ])("is cut, logged once as an error, counted and given to onError (%#)", async (failure, code, status, category) => {
    const labels = { code, status: String(status), category }
    const before = counted(labels)
    const result = await download(bytes(failure), { mode })
    expect(result).toMatchObject({ status: 200, text: "1\n", isCut: true, seen: [code] })
    expect(result.logs.filter(({ level }) => level === "Error")).toMatchObject([
      { message: expect.stringMatching(`^GET /feed broke off with ${status} ${code}: .*${secret}`) }
    ])
    expect(counted(labels) - before).toBe(1)
  })

  it("goes through map", async () => {
    const { seen } = await download(bytes(Effect.fail("full")), { mode, map: () => new Errors.Unavailable() })
    expect(seen).toEqual(["UNAVAILABLE"])
  })

  it("is whole and not reported when it succeeds", async () => {
    expect(await download(HttpServerResponse.stream(first), { mode })).toMatchObject({
      isCut: false,
      seen: [],
      logs: []
    })
  })
})

it("a Node stream that fails is cut and reported once", async () => {
  async function* lines() {
    yield "1\n"
    await new Promise((resolve) => setTimeout(resolve, 20))
    throw new Error("disk")
  }
  const { isCut, seen, logs } = await download(HttpServerResponse.raw(Readable.from(lines())))
  expect([isCut, seen, failuresIn(logs).length]).toEqual([true, ["UNKNOWN"], 1])
})
