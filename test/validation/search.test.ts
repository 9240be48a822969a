// What the search for further bad fields may cost, in checks that run and in text.
import { apiOf, endpoint, Schemas, webHandler } from "#harness"
import { Effect, Schema } from "effect"
import { HttpErrors } from "effect-errdetail"
import { describe, expect, it, onTestFinished } from "vitest"
import { call } from "../harness/support.js"
import { MoreSchemas } from "./schemas.js"
import { serving } from "./served.js"

const counting = (make) => {
  const counter = { runs: 0 }
  return { counter, schema: make((value) => (counter.runs++, !String(value).startsWith("bad"))) }
}
const check = () => counting((predicate) => Schemas.filter(Schema.String, predicate))
const lookUp = () => counting(MoreSchemas.lookUp)

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const nest = (depth, inner, wrap) => times(depth, () => wrap).reduce((value, each) => each(value), inner)

describe("a recursive union", () => {
  const unions = {
    "with tags of several literals": [
      (next, value) => [
        { op: Schemas.literals("and", "or"), next },
        { op: Schemas.literals("not", "nor"), next },
        { op: Schema.Literal("is"), value }
      ],
      (next) => ({ op: "not", next })
    ],
    "without tags": [
      (next, value) => [{ all: Schema.Boolean, next }, { any: Schema.Boolean, next }, { value }],
      (next) => ({ any: true, next })
    ]
  }

  it.each(Object.keys(unions).flatMap((name) => [12, 120].map((depth) => [name, depth])))(
    "%s has its one leaf checked once at depth %i, before or behind another bad field",
    async (name, depth) => {
      const [members, wrap] = unions[name]
      const { counter, schema } = check()
      const next = Schema.suspend(() => Node)
      const Node = Schemas.named(Schemas.union(...members(next, schema).map((fields) => Schema.Struct(fields))), "Node")
      const post = serving(Schema.Struct({ id: Schema.Boolean, tree: Node }))
      const tree = nest(depth, { op: "is", value: "bad" }, wrap)
      const leaf = `tree.${"next.".repeat(depth)}value`
      expect((await post({ id: true, tree })).fields).toEqual([leaf])
      expect((await post({ id: 1, tree })).fields).toEqual(["id", leaf])
      expect(counter.runs).toBe(2)
    }
  )

  it.each([8, 80])("whose members all fit and all fail takes work in proportion to depth %i", async (depth) => {
    const { counter, schema } = check()
    const next = () => Schema.optional(Schema.suspend(() => Node))
    const member = (key) => Schema.Struct({ [key]: Schema.Boolean, note: schema, next: next() })
    const Node = Schemas.named(Schemas.union(member("a"), member("b")), "Node")
    const { fields } = await serving(Node, { limits: { maxDetails: 1000 } })(
      nest(depth, undefined, (next) => ({ note: "fine", next }))
    )
    expect(fields).toHaveLength(depth)
    expect(counter.runs).toBeLessThanOrEqual(4 * depth)
  })

  it("on which the parser itself would double its work is left alone behind a bad field", async () => {
    const { counter, schema } = check()
    const next = Schema.optional(Schema.suspend(() => Node))
    const member = (key) => Schema.Struct({ note: schema, next, [key]: Schema.Boolean })
    const Node = Schemas.named(Schemas.union(member("a"), member("b")), "Node")
    const tree = nest(100, undefined, (next) => ({ note: "fine", next, b: true }))
    const { fields } = await serving(Schema.Struct({ id: Schema.Boolean, tree: Node }))({ id: 1, tree })
    expect(fields).toEqual(["id", "details_omitted"])
    expect(counter.runs).toBe(0)
  })
})

describe("a wide union", () => {
  it.each([600, 6000])("of %i literals gets all the details that fit", async (width) => {
    const post = serving(Schema.Array(Schemas.literals(...times(width, (index) => `code${index}`))))
    const { fields } = await post(times(4000, () => "x"))
    expect(fields).toEqual([...times(100, (index) => `[${index}]`), "details_omitted"])
  })

  it.each([30, 300])("of %i structs has only the member that was meant searched", async (width) => {
    const { counter, schema } = check()
    const members = times(width, (index) => Schema.Struct({ [`key${index}`]: Schema.Boolean, note: schema }))
    const { fields } = await serving(Schema.Array(Schemas.union(...members)))(
      times(20, () => ({ key7: 1, note: "bad" }))
    )
    expect(fields).toEqual(times(20, (index) => [`[${index}].key7`, `[${index}].note`]).flat())
    expect(counter.runs).toBe(20)
  })
})

describe.each([490, 4900])("of %i effectful checks", (count) => {
  const layouts = {
    "in the refused list": [(list) => list, (items) => ["bad", ...items]],
    "behind a bad field": [(list) => Schema.Struct({ id: Schema.Boolean, list }), (list) => ({ id: 1, list })],
    "behind a renamed key": [
      (list) => MoreSchemas.renaming(["id", "the_id", Schema.Boolean], ["list", "the_list", list]),
      (list) => ({ the_id: 1, the_list: list })
    ]
  }

  it.each(Object.keys(layouts))("%s, one runs for each detail", async (name) => {
    const { counter, schema } = lookUp()
    const [around, valueOf] = layouts[name]
    const { fields } = await serving(around(Schema.Array(schema)))(valueOf(times(count, () => "bad")))
    expect(fields).toHaveLength(101)
    expect(counter.runs).toBeLessThanOrEqual(101)
  })

  it.each(Object.keys(layouts))("%s, a bounded number run to find nothing", async (name) => {
    const { counter, schema } = lookUp()
    const [around, valueOf] = layouts[name]
    const { fields } = await serving(around(Schema.Array(schema)))(valueOf(times(count, () => "fine")))
    expect(fields).toEqual([expect.any(String), "details_omitted"])
    expect(counter.runs).toBeLessThan(210)
  })
})

it("finds a bad item at the end of a long list of transformed ones", async () => {
  const post = serving(
    Schema.Struct({ id: Schema.Boolean, list: Schema.Array(Schema.Struct({ n: Schemas.numberFromString })) })
  )
  const list = [...times(2000, () => ({ n: "1" })), { n: "x" }]
  expect((await post({ id: 1, list })).fields).toEqual(["id", "list[2000].n"])
})

it.each([100_000, 1_000_000])("cuts a key of %i characters, and still names each place below it", async (length) => {
  const post = serving(Schemas.record(Schema.Array(Schema.Boolean)))
  const { fields, text } = await post({ ["k".repeat(length)]: times(150, () => 1) })
  expect(fields).toEqual([...times(100, (index) => `["${"k".repeat(100)}…"][${index}]`), "details_omitted"])
  expect(text.length).toBeLessThan(30_000)
})

it("ignores a check that throws, and goes on to the fields behind it", async () => {
  const throwing = () => new URL("")
  const payload = Schema.Struct({
    a: Schema.Boolean,
    b: Schemas.filter(Schema.String, throwing),
    c: MoreSchemas.lookUp(throwing),
    d: Schema.Boolean
  })
  expect((await serving(payload)({ a: 1, b: "", c: "", d: 1 })).fields).toEqual(["a", "d"])
})

it("checks each field behind a transformation once", async () => {
  const { counter, schema } = lookUp()
  const Inner = Schema.Struct({ a: schema, b: schema, c: Schema.Array(schema) })
  const inner = { a: "fine", b: "bad", c: ["bad", "fine", "bad"] }
  const wrapped = MoreSchemas.transform(
    Schema.Struct({ data: Schema.Unknown }),
    Schema.Struct({ data: Inner }),
    (value) => value
  )
  expect((await serving(MoreSchemas.json(Inner))(JSON.stringify(inner))).fields).toEqual(["b", "c[0]", "c[2]"])
  expect((await serving(wrapped)({ data: inner })).fields).toEqual(["data.b", "data.c[0]", "data.c[2]"])
  expect(counter.runs).toBe(10)
})

it.each([490, 4900, 49_000])("keeps to its bounds in %i values that HttpApiBuilder never reached", async (count) => {
  const { counter, schema } = lookUp()
  const parts = { params: { id: Schemas.numberFromString }, query: { tag: Schema.Array(schema) } }
  const api = HttpErrors.api(apiOf([endpoint("it", "GET", "/:id", parts)]))
  const { handler, dispose } = webHandler({ api, handlers: { it: () => Effect.succeed("ok") } })
  onTestFinished(dispose)
  const { body } = await call(`http://localhost/x?${times(count, () => "tag=fine").join("&")}`, {}, handler)
  expect(body.error.details).toMatchObject([{ field: "id" }, { code: "details_omitted" }])
  expect(counter.runs).toBeLessThan(210)
})
