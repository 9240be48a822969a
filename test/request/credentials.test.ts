// A header that a check of the service's own refuses may be a credential, and ends the search.
import { apiOf, endpoint, Schemas, version, webHandler } from "#harness"
import { effectfulCheck } from "#harness-differential"
import { Effect, Redacted, Schema } from "effect"
import * as effect from "effect"
import { HttpErrors } from "effect-errdetail"
import { describe, expect, it, onTestFinished } from "vitest"
import { call } from "../harness/support.js"
import { MoreSchemas } from "../validation/schemas.js"

const serving = (headers) => {
  const lookUps = []
  const Email = MoreSchemas.lookUp((email) => (lookUps.push(email), !email.startsWith("member")))
  const parts = {
    params: { id: Schemas.numberFromString },
    query: { by: Email },
    headers,
    payload: Schema.Struct({ age: Schema.Boolean, invite: Schema.Array(Email) })
  }
  const api = HttpErrors.api(apiOf([endpoint("it", "POST", "/:id", parts)]))
  const { handler, dispose } = webHandler({ api, handlers: { it: () => Effect.succeed("ok") } })
  onTestFinished(dispose)
  return async (sent, { id = "1", age = true, invite = ["member1", "member2"] } = {}) => {
    const { body } = await call(`http://localhost/${id}?by=member`, { json: { age, invite }, headers: sent }, handler)
    return { fields: body.error.details.map(({ field, code }) => field ?? code), lookUps: lookUps.splice(0) }
  }
}

const isKey = (key) => key === "sesame"

const decodedTo = (result, decode) =>
  Schema.String.pipe(Schema.decodeTo(result, { decode, encode: effect.SchemaGetter.transform(() => "") }))

const keys = {
  "a filter": Schemas.filter(Schema.String, isKey),
  "an effectful check": MoreSchemas.lookUp(isKey),
  "a check behind one of Effect's": effectfulCheck(Schemas.minLength(3), (key) => Effect.sync(() => isKey(key))),
  "a check inside a Redacted": MoreSchemas.redacted(MoreSchemas.lookUp(isKey)),
  ...(version === 3 && {
    "a transformation that checks it and gives a Redacted": Schema.transformOrFail(
      Schema.String,
      Schema.RedactedFromSelf(Schema.String),
      {
        decode: (key, _, ast) =>
          isKey(key) ? Effect.succeed(Redacted.make(key)) : Effect.fail(new effect.ParseResult.Type(ast, key)),
        encode: (key) => Effect.succeed(Redacted.value(key))
      }
    )
  }),
  ...(version === 4 && {
    "a transformation that checks it and gives a date": decodedTo(
      Schema.Date,
      effect.SchemaGetter.transformEffect((key) =>
        isKey(key) ? Effect.succeed(new Date(0)) : Effect.fail(new effect.SchemaIssue.InvalidValue())
      )
    ),
    "a look-up in a table": decodedTo(
      Schema.Struct({ tenant: Schema.String }),
      effect.SchemaGetter.transform((key) => (isKey(key) ? { tenant: "a" } : undefined))
    )
  })
}

const everyField = ["id", "by", "age", "invite[0]", "invite[1]"]

describe.each(Object.keys(keys))("with a key that has %s", (name) => {
  const headers = { "x-key": keys[name], "x-count": Schema.optional(Schemas.numberFromString) }

  it.each([
    ["wrong", { "x-key": "guess" }],
    ["too short", { "x-key": "g" }],
    ["missing", {}]
  ])("a caller whose key is %s learns only what stock would tell", async (_, sent) => {
    const post = serving(headers)
    expect(await post(sent, { id: "x", age: 1 })).toEqual({ fields: ["id", "x-key"], lookUps: [] })
    expect(await post(sent, { invite: [] })).toEqual({ fields: ["x-key"], lookUps: [] })
    // Effect 3 decodes the body before the headers, and stops at its first bad field.
    const { fields, lookUps } = await post(sent)
    expect([fields.filter((field) => field !== "invite[0]"), lookUps.filter((each) => each !== "member1")]).toEqual([
      ["x-key"],
      []
    ])
  })

  it("every header is still checked", async () => {
    const { fields } = await serving(headers)({ "x-key": "guess", "x-count": "x" }, { invite: [] })
    expect(fields).toEqual(["x-key", "x-count"])
  })

  it("a caller with the right key hears of every part, also behind another bad header", async () => {
    const post = serving(headers)
    expect((await post({ "x-key": "sesame" }, { id: "x", age: 1 })).fields).toEqual(everyField)
    const { fields } = await post({ "x-key": "sesame", "x-count": "x" }, { id: "x", age: 1 })
    expect(fields).toEqual(everyField.toSpliced(2, 0, "x-count"))
  })
})

it.each([
  ["crashes", () => Effect.die("no such key"), ["id"]],
  ["hangs", () => Effect.never, ["id", "details_omitted"]]
])("a key whose check %s has not passed", async (_, check, fields) => {
  const post = serving({ "x-key": effectfulCheck(Schema.String, check) })
  expect(await post({ "x-key": "guess" }, { id: "x" })).toEqual({ fields, lookUps: [] })
})

it.each([
  ["a string", Schema.String, undefined],
  ["a Redacted", MoreSchemas.redacted(Schemas.minLength(5)), "x"],
  ["a UUID", Schemas.uuid, "x"],
  ["a number", Schemas.numberFromString, "x"],
  ["a date", MoreSchemas.dateTime, "x"],
  ["one of some words", Schemas.literals("a", "b"), "x"],
  ["a URL", version === 3 ? Schema.URL : Schema.URLFromString, "x"],
  ["a boolean", version === 3 ? Schema.BooleanFromString : Schema.Boolean, "x"],
  [
    "an integer",
    version === 3
      ? Schema.optionalWith(Schema.compose(Schema.NumberFromString, Schema.Int), { default: () => 1 })
      : Schema.Int,
    "x"
  ],
  [
    "an optional date",
    version === 3 ? Schema.optionalWith(Schema.Date, { default: () => new Date(0) }) : Schema.optional(Schema.Date),
    "x"
  ]
])("a header that is only %s does not end the search", async (_, schema, value) => {
  const { fields } = await serving({ "x-plain": schema })(value ? { "x-plain": value } : {}, { id: "x", age: 1 })
  expect(fields).toEqual(everyField.toSpliced(2, 0, "x-plain"))
})

it.runIf(version === 3).each([
  ["a filter", Schemas.filter(Schema.String, isKey)],
  ["an effectful check", MoreSchemas.lookUp(isKey)]
])("a key that gets a default and then %s ends the search until it has passed", async (_, check) => {
  const key = Schema.optionalToRequired(Schema.String, check, {
    decode: effect.Option.getOrElse(() => ""),
    encode: effect.Option.some
  })
  const post = serving({ "x-key": key, "x-count": Schema.optional(Schemas.numberFromString) })
  expect(await post({ "x-key": "guess" }, { id: "x" })).toEqual({ fields: ["id", "x-key"], lookUps: [] })
  const unchecked = await post({ "x-key": "guess", "x-count": "x" }, { id: "x" })
  expect(unchecked).toEqual({ fields: ["id", "x-count"], lookUps: [] })
  expect((await post({ "x-key": "sesame" }, { id: "x", age: 1 })).fields).toEqual(everyField)
})
