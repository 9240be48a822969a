// Which fields HttpErrors.client names when it refuses a request, and which checks it runs to find them.
import { apiOf, args, endpoint, FetchHttpClient, HttpApiClient, Schemas, version } from "#harness"
import { Effect, Schema } from "effect"
import * as effect from "effect"
import { ApiError, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { MoreSchemas } from "../validation/schemas.js"

const failureOf = (parts, request, make = HttpErrors.client) => {
  const api = HttpErrors.api(apiOf([endpoint("it", "POST", "/", parts)]))
  const calling = Effect.flatMap(make(api, { baseUrl: "http://127.0.0.1" }), (client) => client.main.it(args(request)))
  return Effect.runPromise(Effect.provide(Effect.flip(calling), FetchHttpClient.layer))
}

const fieldsOf = async (payload, value) =>
  ApiError.details(await failureOf({ payload }, { payload: value })).map(({ field, code }) => field ?? code)

const Text = Schemas.minLength(2)
const Pair = Schema.Struct({ a: Text, b: Text })
const bad = { a: "", b: "" }

class Named extends Schema.Class("Named")({ a: Text, b: Text }) {}

const tagged = (type) => Schema.Struct({ type: Schema.Literal(type), [type]: Text, note: Text })

const Tree = Schemas.named(Schema.Struct({ name: Text, kids: Schema.Array(Schema.suspend(() => Tree)) }), "Tree")

it.each([
  ["missing fields", Pair, {}, ["a", "b"]],
  [
    "an optional struct",
    Schema.Struct({ it: Schema.optional(Pair), no: Schema.optional(Pair) }),
    { it: bad },
    ["it.a", "it.b"]
  ],
  ["a nullable struct", Schema.NullOr(Pair), bad, ["a", "b"]],
  ["a tagged union", Schemas.union(tagged("x"), tagged("y")), { type: "y", y: "", note: "" }, ["y", "note"]],
  ["an unknown tag", Schemas.union(tagged("x"), tagged("y")), { type: "z", note: "" }, ["type"]],
  ["a union without tags", Schemas.union(Schema.Struct({ c: Text }), Pair), bad, ["a", "b"]],
  ["a record", Schemas.record(Pair), { k: bad, l: { ...bad, a: "ok" } }, ["k.a", "k.b", "l.b"]],
  ["a tuple", MoreSchemas.tuple(Text, Schema.Boolean, Pair), ["", true, bad], ["[0]", "[2].a", "[2].b"]],
  ["a set", Schema.ReadonlySet(Pair), new Set([{ a: "ok", b: "" }, bad]), ["[0].b", "[1].a", "[1].b"]],
  ["a list with a filter", Schemas.nonEmpty(Text), ["", "ok", ""], ["[0]", "[2]"]],
  ["a recursive struct", Tree, { name: "", kids: [{ name: "", kids: 1 }] }, ["name", "kids[0].name", "kids[0].kids"]],
  ["renamed keys", MoreSchemas.renaming(["a", "the_a", Text], ["b", "the_b", Text]), bad, ["the_a", "the_b"]],
  ["JSON in a text", Schema.Struct({ it: MoreSchemas.json(Pair) }), { it: bad }, ["it.a", "it.b"]],
  ["an instance of a class", Named, Object.assign(new Named({ a: "ok", b: "ok" }), bad), ["a", "b"]],
  [
    "Effect's own transformations",
    Schema.Struct({
      at: MoreSchemas.dateTime,
      url: MoreSchemas.url,
      n: Schemas.numberFromString,
      big: Schemas.bigint,
      good: MoreSchemas.url
    }),
    { at: "x", url: "x", n: "x", big: "x", good: new URL("http://a.example") },
    ["at", "url", "n", "big"]
  ]
])("names each bad field in %s", async (_, payload, value, fields) => {
  expect(await fieldsOf(payload, value)).toEqual(fields)
})

it("runs no check behind one that has failed, and ignores one that throws", async () => {
  const seen = []
  const Guarded = Schemas.filter(Text, (text) => seen.push(text) > 0)
  const Throwing = Schemas.filter(Schema.String, (text) => Boolean(new URL(text)))
  const payload = Schema.Struct({ a: Text, b: Guarded, c: Throwing, d: Text })
  expect([await fieldsOf(payload, { a: "", b: "", c: "", d: "" }), seen]).toEqual([["a", "b", "d"], []])
})

describe("an effectful check", () => {
  const lookUps = []
  const isFree = (text) => Effect.sync(() => (lookUps.push(text), text !== "taken"))
  const Free =
    version === 3
      ? Schema.transformOrFail(Schema.String, Text, {
          decode: effect.ParseResult.succeed,
          encode: (text, _, ast) =>
            Effect.flatMap(isFree(text), (free) =>
              free ? Effect.succeed(text) : Effect.fail(new effect.ParseResult.Type(ast, text, "Taken"))
            )
        })
      : Text.pipe(
          Schema.decode({
            decode: effect.SchemaGetter.passthrough(),
            encode: effect.SchemaGetter.checkEffect((text) => Effect.map(isFree(text), (free) => free || "Taken"))
          })
        )
  const parts = {
    query: { by: Free, page: Text },
    payload: Schema.Struct({ user: Schema.Struct({ first: Free, name: Text, last: Free }) })
  }
  const [query, user] = [
    { by: "by", page: "ok" },
    { first: "first", name: "ok", last: "last" }
  ]

  it.each([
    [
      "before a bad field",
      { query, payload: { user: { ...user, name: "", last: "" } } },
      ["body user.name", "body user.last"]
    ],
    ["beside a bad part", { query: { ...query, page: "" }, payload: { user } }, ["query page"]],
    ["that refuses the body", { query, payload: { user: { ...user, last: "taken" } } }, ["body user.last Taken"]],
    ["that refuses the query", { query: { ...query, by: "taken" }, payload: { user } }, ["query by Taken"]]
  ])("%s runs just as in the stock client", async (_, request, expected) => {
    await failureOf(parts, request, HttpApiClient.make)
    const onStock = lookUps.splice(0)
    const details = ApiError.details(await failureOf(parts, request))
    expect(lookUps.splice(0)).toEqual(onStock)
    const said = ({ domain, field, reason }) => `${domain.slice(8)} ${field}${reason === "Taken" ? " Taken" : ""}`
    expect(details.map(said)).toEqual(expected)
  })
})
