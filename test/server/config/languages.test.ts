import { apiOf, endpoint, modes, Schemas, start, startRouter } from "#harness"
import { Effect, Schema } from "effect"
import { ApiError, Detail, Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { formats, using } from "../../harness/support.js"

const NewUser = Schema.Struct({ name: Schema.String, password: Schemas.minLength(8) })
const bad = { password: "short" }

const de = {
  message: (error) => ({ INVALID_ARGUMENT: "Ungültige Eingabe", NOT_FOUND: "Nicht gefunden" })[error.code],
  reason: ({ meta }) =>
    (meta.minLength && `Mindestens ${meta.minLength} Zeichen`) ?? (meta.omitted && `${meta.omitted} weitere`)
}

const serve = (options, { format = Format.errdetail({ message: true }), ...service } = {}) =>
  using(
    start({
      api: HttpErrors.api(
        apiOf([endpoint("create", "POST", "/users", { payload: NewUser }), endpoint("own", "GET", "/own")]),
        { format }
      ),
      handlers: {
        create: () => Effect.succeed("made"),
        own: () => {
          const details = Detail.fromParseError(Schemas.failureOf(NewUser, bad))
          return Effect.fail(ApiError.wrap(new Errors.InvalidArgument({ details }), "importing"))
        }
      },
      options,
      ...service
    })
  )

const asking = (language, more = {}) => ({ json: bad, headers: { "accept-language": language, ...more } })

describe.each(modes)("languages, served by the %s", (mode) => {
  it("translates the message and the reasons, and sends no rule", async () => {
    const { call } = await serve({ languages: { de } }, { mode })
    const { status, headers, body } = await call("/users", asking("de"))
    expect([status, headers["content-language"], headers.vary]).toEqual([400, "de", "Accept-Language"])
    expect(body.error.message).toBe("Ungültige Eingabe")
    expect(body.error.details).toEqual([
      { domain: "request.body", code: "required", field: "name", reason: "A value is required" },
      { domain: "request.body", code: "out_of_range", field: "password", reason: "Mindestens 8 Zeichen" }
    ])
  })

  it("translates a handler's own details, and an unknown route", async () => {
    const { call } = await serve({ languages: { de } }, { mode })
    const headers = { "accept-language": "de" }
    expect((await call("/own", { headers })).body.error.details[1]).toEqual({
      code: "out_of_range",
      field: "password",
      reason: "Mindestens 8 Zeichen"
    })
    expect((await call("/nowhere", { headers })).body.error.message).toBe("Nicht gefunden")
  })

  it("adds to Vary beside CORS and a choice of formats", async () => {
    const after = ({ cors }) => [cors({ allowedOrigins: ["http://a.test", "http://b.test"] })]
    const { call } = await serve({ languages: { de } }, { mode, after, format: [Format.problem(), Format.jsonApi()] })
    const { headers } = await call("/users", asking("de", { origin: "http://a.test" }))
    expect(headers.vary.split(", ").sort()).toEqual(["Accept", "Accept-Language", "Origin"])
  })
})

it("picks the language that Accept-Language likes best", async () => {
  const { call } = await serve({ languages: { de: {}, "de-CH": {}, "pt-BR": {}, "zh-Hans": {}, "zh-Hant": {} } })
  const expected = {
    DE: "de",
    "de-AT": "de",
    "de-CH-1996": "de-CH",
    pt: "pt-BR",
    "pt-PT": "pt-BR",
    "zh-TW": "zh-Hant",
    "zh-CN": "zh-Hans",
    "fr, de;q=0.1": "de",
    "en-US, de;q=0.9": "en",
    "en;q=0.5, de ; q=0.8": "de",
    "pt, de": "pt-BR",
    "de;q=0": "en",
    "de-CH, de;q=0": "de-CH",
    "en;q=0, *": "de",
    "*": "en",
    fr: "en",
    "": "en",
    "constructor, __proto__, ;;, de;q=x, pt;q=7": "en"
  }
  const picked = {}
  for (const header of Object.keys(expected))
    picked[header] = (await call("/users", asking(header))).headers["content-language"]
  expect(picked).toEqual(expected)
})

it("translates in every format", async () => {
  for (const format of formats) {
    const { call } = await serve({ languages: { de } }, { format })
    const { text } = await call("/users", asking("de"))
    expect(text, format.name).toMatch(/Mindestens 8 Zeichen|Ungültige Eingabe/)
    expect(text, format.name).not.toMatch(/minLength|at least/)
  }
})

it("sends the rule too with constraints, and translates the note of details left out", async () => {
  const { call } = await serve({ languages: { de }, constraints: true })
  expect((await call("/users", asking("de"))).body.error.details[1].meta).toEqual({ minLength: 8 })
  const limited = await serve({ languages: { de }, limits: { maxDetails: 1 } })
  expect((await limited.call("/own", { headers: { "accept-language": "de" } })).body.error.details[1]).toMatchObject({
    reason: "1 weitere"
  })
})

it("leaves successes, and what onError sees, as they are", async () => {
  const seen = []
  const { call } = await serve({ languages: { de }, onError: (error) => void seen.push(error.message) })
  const { headers } = await call("/users", { ...asking("de"), json: { name: "", password: "long enough" } })
  expect([headers["content-language"], headers.vary]).toEqual([undefined, undefined])
  await call("/users", asking("de"))
  expect(seen).toEqual(["Bad Request"])
})

it("keeps the answer when a translator throws, and logs that once", async () => {
  const broken = () => {
    throw new Error("no such key")
  }
  const { call, logs } = await serve({ languages: { de: { message: () => 7, reason: broken } } })
  const { status, body } = await call("/users", asking("de"))
  expect([status, body.error.message, body.error.details[0].reason]).toEqual([
    400,
    "Bad Request",
    "A value is required"
  ])
  expect(logs.filter(({ text }) => text.includes("no such key"))).toMatchObject([{ level: "Error" }])
})

it("translates on a plain router", async () => {
  const routes = [["GET", "/", Effect.fail(new Errors.NotFound())]]
  const { call } = await using(startRouter(routes, { format: Format.text(), languages: { de } }))
  const { text, headers } = await call("/", { headers: { "accept-language": "de" } })
  expect([text.trim(), headers["content-language"]]).toEqual(["request failed: Nicht gefunden", "de"])
})

it.each([
  [{ "de\r\nx: y": {} }, /no language tag/],
  [{ de: { message: "Fehler" } }, /languages\["de"\] must be an object whose message and reason are functions/]
])("refuses a malformed language at the start (%#)", async (languages, message) => {
  await expect((async () => serve({ languages }))()).rejects.toThrow(message)
})
