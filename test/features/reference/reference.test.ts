import { apiOf, endpoint, modes, OpenApi, start } from "#harness"
import { Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { EmailTaken, using } from "../../harness/support.js"

const markup = `<img src=x onerror="alert('x')"> | *a* \`\`\``
class Hostile extends ApiError.define()("Hostile", {
  kind: "Locked",
  code: "a/b <c>.json",
  message: markup,
  description: markup,
  remedy: markup
}) {}
class SlowDown extends ApiError.define()("SlowDown", {
  kind: "ResourceExhausted",
  description: "Too many orders in a minute.",
  remedy: "Order less often.",
  fields: { plan: Schema.String, remaining: Schema.optional(Schema.Int) },
  headers: { remaining: "X-RateLimit-Remaining" }
}) {}
class Internal extends ApiError.define()("StaffOnly", { kind: "Locked" }) {}

const source = apiOf([
  endpoint("order", "POST", "/orders", { errors: [SlowDown, EmailTaken, Hostile] }),
  endpoint("list", "GET", "/orders", { errors: [SlowDown] }),
  endpoint("staff", "GET", "/staff", { errors: [Internal], hidden: true })
]).annotate(OpenApi.Title, "Shop <1>")

const serve = (format?, settings = {}) => {
  const handlers = { order: () => new Hostile(), list: () => new Errors.Maintenance() }
  return using(start({ api: HttpErrors.api(source, { format }), handlers, reference: {}, ...settings }))
}

describe.each(modes)("the reference, served by %s", (mode) => {
  it("has an index that links a page for every code", async () => {
    const server = await serve(undefined, { mode })
    const index = await server.call("/errors", { headers: { accept: "text/html,application/xhtml+xml,*/*;q=0.8" } })
    expect(index.headers["content-type"]).toBe("text/html; charset=utf-8")
    const links = Array.from(index.text.matchAll(/<a href="([^"]+)"/g), ([, href]) => href)
    expect(links).toHaveLength(2 + 3 + 37)
    for (const link of links) expect([link, (await server.call(link)).status]).toEqual([link, 200])
    expect(index.text).not.toMatch(/STAFF_ONLY|https?:\/\//)
  })

  it("answers an unknown code with an error", async () => {
    expect((await (await serve(undefined, { mode })).call("/errors/NOPE")).body.error).toMatchObject({
      status: 404,
      details: [{ code: "unknown_error_code" }]
    })
  })
})

it("a page says the same as HTML, Markdown and JSON", async () => {
  const server = await serve(Format.plumego())
  const [entry] = (await server.call("/errors/SLOW_DOWN.json")).body.errors
  expect(entry).toMatchObject({
    status: 429,
    category: "rate_limit_error",
    retryable: true,
    endpoints: [
      { method: "POST", path: "/orders" },
      { method: "GET", path: "/orders" }
    ],
    fields: [
      { name: "plan", type: "string", required: true, sentIn: "body" },
      { name: "remaining", required: false, sentIn: "header X-RateLimit-Remaining" }
    ],
    example: { body: { error: { code: "SLOW_DOWN", type: "rate_limited", details: { plan: "example" } } } }
  })
  for (const page of [
    await server.call("/errors/SLOW_DOWN"),
    await server.call("/errors/SLOW_DOWN.md"),
    await server.call("/errors.md")
  ]) {
    for (const text of [
      "429 Too Many Requests",
      "rate_limit_error",
      "Too many orders in a minute.",
      "Order less often.",
      "Yes, with back-off",
      "POST /orders",
      "X-RateLimit-Remaining",
      "rate_limited"
    ]) {
      expect(page.text).toContain(text)
    }
  }
  expect((await server.call("/errors", { headers: { accept: "application/json" } })).body.errors).toContainEqual(entry)
  expect((await server.call("/errors/RESOURCE_NOT_FOUND.json")).body.errors).toMatchObject([{ code: "NOT_FOUND" }])
})

it("a problem's type leads to its page, whether it was declared or not", async () => {
  const server = await serve(Format.problem({ baseUrl: "https://shop.example/help/problems/" }))
  for (const [method, text] of [
    ["POST", "423 Locked"],
    ["GET", "down for planned work"]
  ]) {
    const { type } = (await server.call("/orders", { method })).body
    expect((await server.call(new URL(type).pathname)).text).toContain(text)
  }
})

it("all text stays text", async () => {
  const server = await serve(undefined, { reference: { path: "/e" } })
  const page = `/e/${encodeURIComponent(Hostile.code)}`
  for (const path of ["/e", page]) {
    const { text } = await server.call(path)
    expect(text).toContain("Shop &#60;1&#62;: error reference")
    expect(text).not.toMatch(/<img|<c>|onerror="/)
  }
  const [prose, example] = (await server.call(`${page}.md`)).text.split("```http")
  expect(prose).toContain("\\<img src=x onerror=\"alert('x')\"\\> \\| \\*a\\* \\`\\`\\`")
  expect(example).toContain("HTTP/1.1 423 Locked")
})
