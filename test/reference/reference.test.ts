import { apiOf, endpoint, modes, OpenApi, start } from "#harness"
import { Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { EmailTaken, formats, using } from "../harness/support.js"

const markup = `<img src=x onerror="alert('x')"> | *a* \`\`\``
class Hostile extends ApiError.define()("Hostile", {
  kind: "Locked",
  code: "a/b <c>.json",
  message: markup,
  description: markup,
  remedy: markup,
  exampleDetails: [{ code: markup, description: markup }]
}) {}
class SlowDown extends ApiError.define()("SlowDown", {
  kind: "ResourceExhausted",
  description: "Too many orders in a minute.",
  remedy: "Order less often.",
  exampleDetails: [{ code: "per_minute", description: "The limit for one minute is used up", reason: "10 of 10" }],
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

const browser = { headers: { accept: "text/html,application/xhtml+xml,*/*;q=0.8" } }

const linksIn = (html) => Array.from(html.matchAll(/<a href="([^"]+)"/g), ([, href]) => href)

describe.each(modes)("the reference, served by %s", (mode) => {
  it("has an index that links a page for every code", async () => {
    const server = await serve(undefined, { mode })
    const index = await server.call("/errors", browser)
    expect(index.headers["content-type"]).toBe("text/html; charset=utf-8")
    const links = linksIn(index.text)
    expect(links).toHaveLength(2 + 3 + 37)
    for (const link of links) expect([link, (await server.call(link)).status]).toEqual([link, 200])
    expect(index.text).not.toMatch(/STAFF_ONLY|https?:\/\//)
  })

  it("answers a browser's mistyped code with a page of near matches", async () => {
    const page = await (await serve(undefined, { mode })).call("/errors/SLOW_DWON", browser)
    expect([page.status, page.headers["content-type"], linksIn(page.text)]).toEqual([
      404,
      "text/html; charset=utf-8",
      ["/errors", "/errors/SLOW_DOWN", "/errors"]
    ])
  })

  it("answers a program's unknown code with an error", async () => {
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
  for (const path of ["/e", page, `/e/${encodeURIComponent('<img onerror="x">')}`]) {
    const { text } = await server.call(path, browser)
    expect(text).toContain("Shop &#60;1&#62;: error reference")
    expect(text).not.toMatch(/<img|<c>|onerror="/)
  }
  const [prose, example] = (await server.call(`${page}.md`)).text.split("```http")
  expect(prose).toContain("\\<img src=x onerror=\"alert('x')\"\\> \\| \\*a\\* \\`\\`\\`")
  expect(example).toContain("HTTP/1.1 423 Locked")
})

it.each([
  ["email_taken", "EMAIL_TAKEN"],
  ["EmailTaken", "EMAIL_TAKEN"],
  ["EMAIL-TAKN", "EMAIL_TAKEN"],
  ["taken", "EMAIL_TAKEN"],
  ["RESOURCE_NOT_FUND", "NOT_FOUND"],
  ["429", "SLOW_DOWN"],
  ["STAFF_ONLI", undefined],
  ["zzzzzz", undefined],
  ["_", undefined]
])("the nearest match of %s is %s", async (typed, code) => {
  const server = await serve([Format.plumego(), Format.problem()])
  const { status, body } = await server.call(`/errors/${typed}.json`)
  expect([status, body.error.details.nearMatches?.[0]]).toEqual([404, code])
  const markdown = await server.call(`/errors/${typed}.md`)
  expect([markdown.status, /^\| ([A-Z_]+) \| \d/m.exec(markdown.text)?.[1]]).toEqual([404, code])
})

it("example details are in the examples of the page and of OpenAPI, and in no real error", async () => {
  const server = await serve()
  const details = [{ code: "per_minute", description: "The limit for one minute is used up", reason: "10 of 10" }]
  expect((await server.call("/errors/SLOW_DOWN.json")).body.errors[0].example.body.error.details).toEqual(details)
  expect(OpenApi.fromApi(HttpErrors.api(source)).components.schemas.SlowDown.examples[0].error.details).toEqual(details)
  expect(new SlowDown({ plan: "free" }).details).toEqual([])
  expect((await server.call("/errors.json")).body.guide.detailCodes).toContainEqual({
    code: "per_minute",
    meaning: "The limit for one minute is used up. Sent with SLOW_DOWN."
  })
})

it.each([["text"], [{ field: "a" }], [[{ feild: "a" }]], [["a"]]])(
  "define refuses the exampleDetails %j",
  (exampleDetails) => {
    expect(() => ApiError.define()("E", { kind: "Locked", exampleDetails })).toThrow(
      /"E": exampleDetails must be a list/
    )
  }
)

it("every remedy that speaks of the details has an example with some", async () => {
  const { errors, general } = (await (await serve()).call("/errors.json")).body
  const entries = [...errors, ...general].filter(({ remedy }) => remedy.includes("details"))
  expect(entries.map(({ example }) => example.body.error.details?.length)).toEqual([1, 1, 1])
})

it("a page speaks of nothing that a caller cannot see", async () => {
  const server = await serve()
  for (const path of ["/errors/EMAIL_TAKEN", "/errors.md"]) {
    expect((await server.call(path)).text).not.toMatch(/Kind|Category|not unchanged|\bEffect\b/)
  }
})

describe("the index explains the body", () => {
  const guideOf = async (format) => {
    const api = HttpErrors.api(
      apiOf([endpoint("a", "GET", "/a", { errors: [EmailTaken, Errors.FailedPrecondition] })]),
      { format }
    )
    const server = await using(start({ api, handlers: {}, reference: {} }))
    const [json, html, markdown] = await Promise.all([".json", "", ".md"].map((end) => server.call(`/errors${end}`)))
    return { ...json.body.guide, pages: [html.text, markdown.text] }
  }

  const pathsIn = (json, path = "") =>
    typeof json === "object"
      ? Object.entries(json).flatMap(([key, value]) =>
          pathsIn(value, Array.isArray(json) ? `${path}[]` : `${path && `${path}.`}${key}`)
        )
      : [path.replace(/\.(email|items\[0\]\.quantity)$/, ".<field>")]

  it.each(formats.filter(({ name }) => name !== "text"))(
    "of $name, with every member of its example",
    async (format) => {
      const { members, example, detailCodes, pages } = await guideOf(format)
      expect(members.map(({ path }) => path)).toEqual(expect.arrayContaining(pathsIn(example.body)))
      expect(members.filter(({ meaning }) => meaning.startsWith("Which error it is"))).toHaveLength(1)
      expect(detailCodes.map(({ code }) => code)).toEqual(expect.arrayContaining(["required", "unexpected"]))
      for (const page of pages)
        expect(page).toMatch(/How to read an error[^]*Which error it is[^]*Detail codes[^]*invalid_type/)
      expect(pages.join()).not.toContain("xx")
    }
  )

  it("with the error that a bad request gets, and says when a member is left out", async () => {
    const meaningOf = ({ members }, path) => members.find((member) => member.path === path).meaning
    const [craftgo, plumego] = [await guideOf(Format.craftgo()), await guideOf(Format.plumego())]
    expect(craftgo.example.body.code).toBe("INVALID_ARGUMENT")
    expect(meaningOf(craftgo, "code")).toContain("left out if the error carries values")
    expect(meaningOf(plumego, "error.details.field")).toContain("if there is one problem")
    expect(meaningOf(plumego, "error.details.<field>")).toContain("if there are several problems")
  })

  it("of text, which has no members and no detail codes", async () => {
    const { members, detailCodes, pages } = await guideOf([Format.text(), Format.problem()])
    expect([members, detailCodes]).toEqual([[], []])
    expect(pages[0]).toMatch(/a line of text[^]*to get application\/problem\+json[^]*request failed: /)
  })

  it("of a user's own format", async () => {
    const write = ({ type, details }) => ({ fault: type.code, why: details.map(({ reason }) => reason) })
    const { members } = await guideOf(
      Format.make({ name: "own", mediaType: "application/json", write, read: () => {} })
    )
    expect(members).toEqual([
      { path: "fault", meaning: expect.stringContaining("Which error it is") },
      { path: "why[]", meaning: expect.stringContaining("What is wrong") }
    ])
  })
})
