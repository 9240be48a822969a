import { apiOf, endpoint, HttpServerResponse, Schemas, start, version } from "#harness"
import { Effect, Schema, Stream } from "effect"
import { HttpErrors } from "effect-errdetail"
import { expect, it } from "vitest"
import { failuresIn } from "../../report/printed.js"

const endless = (first) => Stream.concat(Stream.make(first), Stream.never)

it.each([
  ["bytes", undefined, HttpServerResponse.stream(endless(Buffer.from("1\n"))), "1\n"],
  ...(version === 4 ? [["typed events", Schemas.events(Schema.Int), endless(1), "data: 1\n\n"]] : [])
])("a stopping server cuts a stream of %s, without a last event or a report", async (_, success, result, sent) => {
  const api = HttpErrors.api(apiOf([endpoint("feed", "GET", "/feed", { success })]))
  const server = await start({ api, handlers: { feed: () => Effect.succeed(result) }, options: { shutdownGrace: 50 } })
  const reader = (await fetch(`${server.url}/feed`)).body.getReader()
  expect(Buffer.from((await reader.read()).value).toString()).toBe(sent)
  const closed = server.close()
  await expect(reader.read()).rejects.toThrow(/terminated/)
  await closed
  expect(failuresIn(server.logs)).toEqual([])
})
