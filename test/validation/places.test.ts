// A detail names the place in what the caller sent, and says what is wanted there.
import { Schemas, version } from "#harness"
import { Schema } from "effect"
import { describe, expect, it } from "vitest"
import { advice, detailsOf, MoreSchemas } from "./schemas.js"
import { serving } from "./served.js"

const fieldsOf = async (schema, value) => (await serving(schema)(value)).fields

describe("a renamed key", () => {
  const Stay = MoreSchemas.renaming(
    ["checkIn", "from", Schemas.date],
    ["guestName", "guest", Schemas.minLength(2)],
    ["nights", "count", Schemas.numberFromString],
    ["price", "eur", Schema.Number]
  )
  const good = { from: "2020-01-01", guest: "Kim", count: "2", eur: 1 }
  const bad = { from: "then", guest: "K", count: "some", eur: 1 }

  it("is named as sent, whichever field fails first", async () => {
    expect(await fieldsOf(Stay, bad)).toEqual(["from", "guest", "count"])
    expect(await fieldsOf(Stay, { ...bad, guest: "Kim" })).toEqual(["from", "count"])
    expect(await fieldsOf(Stay, { count: "some" })).toEqual(["from", "guest", "count", "eur"])
    expect(detailsOf(Stay, { ...good, from: "then" }).map(({ field }) => field)).toEqual(["from"])
  })

  it("is named as sent at each level, in a class and in a union", async () => {
    class Trip extends Schema.Class("Trip")({ stay: Schema.NullOr(Stay) }) {}
    const Booking = MoreSchemas.renaming(["allTrips", "trips", Schema.Array(Trip)])
    expect(await fieldsOf(Booking, { trips: [{ stay: { ...good, from: "then" } }, { stay: bad }] })).toEqual([
      "trips[0].stay.from",
      "trips[1].stay.from",
      "trips[1].stay.guest",
      "trips[1].stay.count"
    ])
  })

  it("is named as sent in a query", async () => {
    const query = MoreSchemas.renaming(
      [
        "pageSize",
        "size",
        Schemas.between(1, 9).pipe((n) => (version === 3 ? Schema.compose(Schema.NumberFromString, n) : n))
      ],
      ["since", "after", Schemas.date],
      ["tags", "tag", Schema.Array(Schemas.date)]
    )
    const post = serving(Schema.Struct({}), { query: version === 3 ? query.fields : query })
    expect((await post({}, "?size=10&after=then&tag=soon")).fields).toEqual(["size", "after", "tag[0]"])
  })

  it("is named as sent where a filter points at it", async () => {
    const Booking = MoreSchemas.renaming(["allStays", "stays", Schema.Array(Schema.NullOr(Stay))])
    expect(await fieldsOf(MoreSchemas.pointing(Stay, ["nights"]), good)).toEqual(["count"])
    expect(await fieldsOf(MoreSchemas.pointing(Booking, ["allStays", 0, "checkIn"]), { stays: [good] })).toEqual([
      "stays[0].from"
    ])
    expect(
      await fieldsOf(MoreSchemas.checkEffect(Stay, { path: ["nights"], message: "No", issue: "No" }), good)
    ).toEqual(["count"])
    expect(await fieldsOf(MoreSchemas.pointing(Stay, ["count"]), good)).toEqual(["count"])
  })

  it.runIf(version === 3)("is named as sent behind Schema.rename", async () => {
    const Renamed = Schema.rename(Schema.Struct({ n: Schemas.numberFromString, m: Schema.Boolean }), { n: "amount" })
    expect(await fieldsOf(Renamed, { n: "x", m: 1 })).toEqual(["n", "m"])
    expect(await fieldsOf(MoreSchemas.pointing(Renamed, ["amount"]), { n: "1", m: true })).toEqual(["n"])
  })

  it("is found behind a transformation that the user wrote", async () => {
    const byHand = (wire, inner, decode) => MoreSchemas.transform(Schema.Struct(wire), Schema.Struct(inner), decode)
    const [any, long] = [Schema.String, Schemas.minLength(3)]
    const styled = byHand({ last_name: any, n: any }, { nick: long, lastName: long }, (v) => ({
      nick: v.n,
      lastName: v.last_name
    }))
    expect(await fieldsOf(styled, { last_name: "a", n: "b" })).toEqual(["n", "last_name"])
    const grouped = byHand({ a: any, b: any }, { pair: Schema.Struct({ a: any, b: long }) }, (pair) => ({ pair }))
    expect(await fieldsOf(grouped, { a: "", b: "" })).toEqual(["b"])
    const joined = byHand({ a: any, b: any }, { both: long }, ({ a, b }) => ({ both: a + b }))
    expect(await fieldsOf(Schema.Struct({ name: joined }), { name: { a: "", b: "" } })).toEqual(["name"])
  })
})

describe("a collection", () => {
  it.each(Object.keys(MoreSchemas.sets))("%s names each item by the index that it was sent at", async (name) => {
    const Ids = Schema.Struct({ ids: MoreSchemas.sets[name](Schemas.numberFromString) })
    expect(await fieldsOf(Ids, { ids: ["1", "1", "x", "2", "y"] })).toEqual(["ids[2]", "ids[4]"])
    expect(await fieldsOf(Ids, { ids: ["x", 1, "y"] })).toEqual(["ids[0]", "ids[1]", "ids[2]"])
    expect(detailsOf(Schemas.toJson(Ids), { ids: ["1", "1", "x"] }).map(({ field }) => field)).toEqual(["ids[2]"])
  })

  it.each(Object.keys(MoreSchemas.maps))("%s names each key and value by its entry", async (name) => {
    const Prices = MoreSchemas.maps[name](Schemas.date, Schemas.numberFromString)
    const entries = [
      ["2020-01-01", "1"],
      ["2020-01-01", "x"],
      ["then", "1"]
    ]
    expect(await fieldsOf(Prices, entries)).toEqual(["[1][1]", "[2][0]"])
  })

  it.runIf(version === 3)("that is sent as a record names the key", async () => {
    const Prices = Schema.ReadonlyMapFromRecord({ key: Schemas.numberFromString, value: Schema.Boolean })
    expect(await fieldsOf(Prices, { 1: true, two: true })).toEqual(["two"])
  })

  it("that must not be empty is itself at fault", async () => {
    const post = serving(
      Schema.Struct({ tags: Schema.NonEmptyArray(Schema.String), pair: MoreSchemas.tuple(Schemas.date, Schemas.date) }),
      {
        constraints: true
      }
    )
    expect((await post({ tags: [], pair: ["2020-01-01"] })).details).toMatchObject([
      { field: "tags", code: "out_of_range", reason: "Must have at least 1 item", meta: { minItems: 1 } },
      { field: "pair[1]", code: "required" }
    ])
  })
})

describe("a reason", () => {
  it.each([
    [MoreSchemas.dateTime, /^: Must be a valid .*date/i],
    [MoreSchemas.documented(MoreSchemas.dateTime, "When it starts"), /^: Must be a valid .*date/i],
    [MoreSchemas.url, /^: Must be a valid URL/],
    [MoreSchemas.described("a host name"), /^: Must be a host name$/],
    [MoreSchemas.describedPattern("A lowercase word"), /^: Must be a lowercase word$/],
    [MoreSchemas.describedPattern("Letters only"), /^: Must fit the description: Letters only$/],
    [MoreSchemas.describedPattern("must have no digit"), /^: Must have no digit$/],
    [MoreSchemas.documented(Schemas.minLength(5), "The name on the door"), /^: Must be at least 5 characters long$/]
  ])("says what is wanted (%#)", (schema, reason) => {
    expect(advice(schema, "?")).toEqual([expect.stringMatching(reason)])
  })

  it("keeps the code and the rule of a pattern that is described", () => {
    expect(detailsOf(MoreSchemas.describedPattern("a word"), "1", { constraints: true })).toMatchObject([
      { code: "invalid_format", meta: { pattern: "^[a-z]+$" } }
    ])
  })
})
