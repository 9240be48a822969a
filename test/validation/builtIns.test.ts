// Every schema that Effect exports, and those that its functions make: a detail says what is wanted, never what came.
import { Schemas, version } from "#harness"
import { Schema } from "effect"
import { Detail } from "effect-errdetail"
import { expect, it } from "vitest"
import { MoreSchemas } from "./schemas.js"

const exported = Object.entries(Schema).filter(([, each]) => Schema.isSchema(each))

const made = {
  json: MoreSchemas.json(Schema.Struct({ a: Schema.Boolean })),
  redacted: MoreSchemas.redacted(Schemas.numberFromString),
  ...(version === 3 && {
    anyJson: Schema.parseJson(),
    template: Schema.TemplateLiteralParser("id-", Schema.NumberFromString),
    head: Schema.headOrElse(Schema.Array(Schema.Number)),
    list: Schema.compose(Schema.split(","), Schema.Array(Schema.NumberFromString)),
    checkedInput: Schema.compose(Schemas.minLength(1), Schema.DateTimeUtc)
  })
}

/** Each holds the digits 7391, or a letter that no sentence of ours has. */
const values = ["Ж7391", "%Ж7391", "7391", "id-Ж7391", "7391.5", " 7391Ж ", 7391.5, -7391, 7391e30, 7391n * 10n ** 30n]
const inputs = [...values, [], ["Ж7391"], [7391], { Ж: "7391" }, new Date(Number.NaN), Symbol("Ж7391")]

const ways = {
  "as it is": (schema) => schema,
  "with a description of the user's": (schema) => MoreSchemas.documented(schema, "Something of ours"),
  "with a name of the user's": (schema) => Schemas.named(schema, "Ours")
}

const failureOf = (schema, input) => {
  try {
    return Schemas.failureOf(Schema.Struct({ it: schema }), { it: input })
  } catch {
    // Some of Effect's own messages cannot be written for a symbol or a bigint.
    return undefined
  }
}

it.each(Object.keys(ways))("no built-in schema %s has its value quoted", (way) => {
  const quoted = []
  let refused = 0
  for (const [name, schema] of [...exported, ...Object.entries(made)]) {
    for (const input of inputs) {
      const failure = failureOf(ways[way](schema), input)
      if (failure === undefined) continue
      refused++
      const reasons = Detail.fromParseError(failure).map(({ reason }) => reason)
      if (reasons.length === 0 || /7391|Ж|Unable to|actual/.test(reasons.join())) quoted.push(`${name}: ${reasons}`)
    }
  }
  expect(quoted).toEqual([])
  expect([exported.length > 80, refused > 1000]).toEqual([true, true])
})

it.runIf(version === 3).each([
  ["NumberFromString", "Must be a number"],
  ["BigInt", "Must be an integer"],
  ["BigDecimal", "Must be a decimal number"],
  ["URL", "Must be a valid URL"],
  ["DateTimeUtc", "Must be a valid date and time"],
  ["DateTimeZoned", "Must be a valid date and time with a time zone"],
  ["TimeZone", "Must be a valid time zone"],
  ["TimeZoneNamed", "Must be a valid time zone"],
  ["Uint8ArrayFromBase64", "Must be in Base64"],
  ["StringFromBase64Url", "Must be in URL-safe Base64"],
  ["StringFromHex", "Must be in hexadecimal"],
  ["StringFromUriComponent", "Must be percent-encoded"]
])("%s says what it wants", (name, reason) => {
  expect(Detail.fromParseError(failureOf(Schema[name], "%Ж7391"))).toMatchObject([{ field: "it", reason }])
})

it.each(["Unable to decode that into a booking", "Not a number we know", "Expected one of ours"])(
  "the user's own %j is sent as written",
  (message) => {
    expect(Detail.fromParseError(failureOf(MoreSchemas.refusing(message), "x"))).toMatchObject([{ reason: message }])
  }
)
