// What the readers find in an adopted error is what they find in its stock body.
import { apiOf, endpoint, Schemas, start } from "#harness"
import { Effect, Schema } from "effect"
import { HttpErrors, Wire } from "effect-errdetail"
import { fieldErrors, formErrors, parseError } from "effect-errdetail/plain"
import { describe, expect, it } from "vitest"
import { formats, using } from "../../harness/support.js"
import { failureOf } from "./keptBodies.js"

const Entry = Schema.Struct({ field: Schema.String, message: Schema.String })
const entries = [
  { field: "iban", message: "Is not known" },
  { field: "owner.name", message: "Is empty" }
]
const byField = { iban: ["Is not known"], "owner.name": ["Is empty"] }
const message = "It ran out in May"

const error = (name, status, fields, values) => {
  const Class = Schemas.foreignError(name, status, fields)
  return [name, { Class, value: new Class(values) }]
}
const list = (name, key, schema, value) =>
  error(name, 422, { message: Schema.String, [key]: schema }, { message, [key]: value })

const errors = Object.fromEntries([
  error("Expired", 409, { message: Schema.String }, { message }),
  error("InvalidCoupon", 400, { message: Schema.String }, { message }),
  error("Declined", 402, { message: Schema.String, error: Entry }, { message, error: entries[0] }),
  error("Fixed", 409, { message: Schema.Literal("Always this") }, { message: "Always this" }),
  error("Quiet", 409, { message: Schema.optional(Schema.String) }, {}),
  error("One", 400, { errors: Schema.Array(Entry) }, { errors: entries.slice(0, 1) }),
  ...["errors", "details", "violations", "problems"].map((key) => list(key, key, Schema.Array(Entry), entries)),
  list("map", "fieldErrors", Schemas.record(Schema.Array(Schema.String)), byField)
])
const names = Object.keys(errors)
const source = apiOf(names.map((name) => endpoint(name, "GET", `/${name}`, { errors: [errors[name].Class] })))
const handlers = Object.fromEntries(names.map((name) => [name, () => Effect.fail(errors[name].value)]))
const german = "Er ist im Mai abgelaufen"

describe.each(formats)("in the format $name", (format) => {
  const api = HttpErrors.api(source, { format, adopt: true })
  const serve = async () => {
    const server = await using(start({ api, handlers, options: { languages: { de: { message: () => german } } } }))
    const get = async (name, language = "en") => {
      const { status, headers, text } = await server.call(`/${name}`, { headers: { "accept-language": language } })
      return { status, headers, body: text }
    }
    return { ...server, get }
  }

  it.each(["Expired", "InvalidCoupon"])("the field message of %s is its message, in each language", async (name) => {
    const { get } = await serve()
    for (const [language, expected] of Object.entries({ en: message, de: german })) {
      const response = await get(name, language)
      expect([Wire.decode(response).message, formErrors(parseError(response), [])]).toEqual([expected, [expected]])
      expect(response.body).not.toContain(language === "de" ? message : german)
    }
  })

  it.skipIf(format.name === "craftgo")("it is so beside a field called error", async () => {
    expect(parseError(await (await serve()).get("Declined")).message).toBe(message)
  })

  it.skipIf(format.name === "text")("a message that its schema fixes is kept", async () => {
    expect((await (await serve()).get("Fixed", "de")).body).toContain("Always this")
  })

  it("a message that is not set stays so", async () => {
    expect(await failureOf(HttpErrors.client, api, (await serve()).url, "Quiet")).toEqual(errors.Quiet.value)
  })

  it.skipIf(format.name === "text")("a list of field errors reaches fieldErrors, and the client", async () => {
    const { get, url } = await serve()
    for (const name of names.slice(names.indexOf("One"))) {
      const response = await get(name)
      const expected = name === "One" ? { iban: byField.iban } : byField
      expect([name, fieldErrors(parseError(response)), fieldErrors(Wire.decode(response))]).toEqual([
        name,
        expected,
        expected
      ])
      expect(await failureOf(HttpErrors.client, api, url, name)).toEqual(errors[name].value)
    }
  })
})
