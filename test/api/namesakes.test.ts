import { apiOf, endpoint, OpenApi, Schemas } from "#harness"
import { Validator } from "@seriousme/openapi-schema-validator"
import { Schema } from "effect"
import { ApiError, HttpErrors } from "effect-errdetail"
import { expect, it } from "vitest"

const item = (member, name = "Item") => Schemas.named(Schema.Struct({ [member]: Schema.String }), name)
const errorWith = (tag, fields, more = {}) => ApiError.define()(tag, { kind: "Conflict", fields, ...more })

const describeApi = async (options) => {
  const endpoints = [endpoint("a", "GET", "/a", options), endpoint("b", "GET", "/b", { errors: options.errors })]
  const document = OpenApi.fromApi(HttpErrors.api(apiOf(endpoints)))
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true })
  const { schemas } = document.components
  const follow = (schema) => (schema.$ref ? follow(schemas[schema.$ref.split("/").at(-1)]) : schema)
  const at = (schema, ...keys) => follow(keys.reduce((inner, key) => follow(inner).properties[key], schema))
  return {
    document,
    follow,
    at,
    names: (prefix) => Object.keys(schemas).filter((name) => name.startsWith(prefix)),
    /** The members of the object at this path in an error's fields. */
    members: (tag, ...keys) => Object.keys(at(schemas[tag], "error", "data", ...keys).properties)
  }
}

it("a field's schema gets its own name beside the API's schema of that identifier", async () => {
  const { document, members, names } = await describeApi({
    success: item("title"),
    errors: [errorWith("SoldOut", { item: item("sku") })]
  })
  expect(members("SoldOut", "item")).toEqual(["sku"])
  expect(Object.keys(document.components.schemas.Item.properties)).toEqual(["title"])
  expect(names("Item")).toEqual(["Item", "Item2"])
})

it("the fields of two errors, two fields of one, and two members of one field keep their shapes", async () => {
  const { members } = await describeApi({
    errors: [
      errorWith("A", { first: item("a"), second: item("b") }),
      errorWith("B", { item: item("c"), pair: Schema.Struct({ left: item("d"), right: item("e") }) })
    ]
  })
  const paths = [
    ["A", "first"],
    ["A", "second"],
    ["B", "item"],
    ["B", "pair", "left"],
    ["B", "pair", "right"]
  ]
  expect(paths.flatMap((path) => members(...path))).toEqual(["a", "b", "c", "d", "e"])
})

it("schemas that differ only in what they refer to are kept apart, once", async () => {
  const box = (member) => Schemas.named(Schema.Struct({ item: item(member) }), "Box")
  const { members, names } = await describeApi({
    success: box("title"),
    errors: [errorWith("A", { box: box("sku") }), errorWith("B", { box: box("sku") })]
  })
  expect([members("A", "box", "item"), members("B", "box", "item")]).toEqual([["sku"], ["sku"]])
  expect([names("Box"), names("Item")]).toEqual([
    ["Box", "Box2"],
    ["Item", "Item2"]
  ])
})

it("a recursive schema refers to itself under its new name", async () => {
  const tree = (member) => {
    const Tree = Schemas.named(
      Schema.Struct({ [member]: Schema.String, next: Schema.Array(Schema.suspend(() => Tree)) }),
      "Tree"
    )
    return Tree
  }
  const { document, at, follow } = await describeApi({
    success: tree("title"),
    errors: [errorWith("A", { both: Schema.Struct({ one: tree("a"), two: tree("b") }) })]
  })
  const below = (key) => follow(at(document.components.schemas.A, "error", "data", "both", key, "next").items)
  expect(["one", "two"].map((key) => Object.keys(below(key).properties)[0])).toEqual(["a", "b"])
})

it("a field's schema does not take the shape of an error, or of a detail, that has its name", async () => {
  const { members } = await describeApi({
    errors: [errorWith("A", {}), errorWith("B", { a: item("x", "A"), b: item("y", "B"), c: item("z", "ErrorDetail") })]
  })
  expect(["a", "b", "c"].flatMap((key) => members("BError", key))).toEqual(["x", "y", "z"])
})

it("a header's schema gets its own name too", async () => {
  const level = (...values) => Schemas.named(Schemas.literals(...values), "Level")
  const { document, follow } = await describeApi({
    success: level("a", "b"),
    errors: [errorWith("A", { level: level("c", "d") }, { headers: { level: "X-Level" } })]
  })
  expect(follow(document.paths["/a"].get.responses[409].headers["X-Level"].schema).enum).toEqual(["c", "d"])
})

it("one schema stays one component", async () => {
  class Price extends Schema.Class("Price")({ cents: Schema.Int, at: Schemas.date, extra: Schema.Unknown }) {}
  const Item = Schemas.named(Schema.Struct({ price: Price, note: Schema.optional(Schema.String) }), "Item")
  const { names } = await describeApi({
    success: Item,
    errors: [
      errorWith("A", { item: Item, price: Price }),
      errorWith("B", { all: Schema.Struct({ a: Item, b: Price }) })
    ]
  })
  expect([names("Item").length, names("Price").length]).toEqual([1, 1])
})
