// The first rule for request schemas: bound accepts exactly what stock accepts, and runs no check twice or out of turn.
import { endpoint, Schemas } from "#harness"
import { effectfulCheck, strictly, tuple, ways } from "#harness-differential"
import { Effect, Schema } from "effect"
import fc from "fast-check"
import { expect, it } from "vitest"
import { MoreSchemas } from "../validation/schemas.js"
import { startBoth } from "./differential.js"

const [way] = ways

const asJson = (value) => ({ headers: { "content-type": "application/json" }, body: JSON.stringify(value) })

const echo = ({ payload }) => Effect.succeed(JSON.stringify(payload))

const fieldsOf = ({ text }) => JSON.parse(text).error.details.map(({ field }) => field)

/** Each call of a check, as its number and the value that it got. Generated texts differ, so no entry should repeat. */
let calls = []
let checks = 0
let texts = 0

const counted = (predicate) => {
  const id = checks++
  return (value) => {
    calls.push(`${id} ${JSON.stringify(value)}`)
    return predicate(value)
  }
}

const text = (prefix) => fc.constant(null).map(() => `${prefix}${texts++}`)

const junk = fc.oneof(
  text("junk"),
  fc.constantFrom(null, 1.5, true),
  fc.constant(null).map(() => []),
  fc.constant(null).map(() => ({}))
)

/** A schema, and values for it of which some are damaged. */
const sample = (schema, values) => ({
  schema,
  values: fc.oneof({ weight: 30, arbitrary: values }, { weight: 1, arbitrary: junk })
})

const mostly = (good, bad) => fc.oneof({ weight: 8, arbitrary: good }, { weight: 1, arbitrary: bad })

const leaves = [
  () => sample(Schemas.between(1, 5), mostly(fc.integer({ min: 1, max: 5 }), fc.constant(6))),
  () => sample(Schemas.literals("a", "b"), mostly(fc.constantFrom("a", "b"), fc.constant("c"))),
  () => sample(Schemas.numberFromString, mostly(text(""), text("x"))),
  // The second check throws on what the first refuses.
  () =>
    sample(
      Schemas.filter(
        Schemas.filter(
          Schema.String,
          counted((value) => value.startsWith("ok"))
        ),
        counted((value) => /^ok(.)/.exec(value)[1] !== "!")
      ),
      mostly(text("ok"), fc.oneof(text("ok!"), text("no")))
    ),
  // The only check throws on a bad value, which HttpApiBuilder may never get to.
  () =>
    sample(
      Schemas.filter(
        Schema.String,
        counted((value) => new URL(value).protocol === "https:")
      ),
      mostly(text("https://a.example/"), fc.oneof(text("ftp://a.example/"), text("no address ")))
    ),
  () => {
    const check = counted((value) => value.startsWith("free"))
    return sample(
      effectfulCheck(Schema.String, (value) => Effect.sync(() => check(value))),
      mostly(text("free"), text("taken"))
    )
  }
]

const structOf = (members, tag?) => {
  const entries = members.map((member, index) => [`f${index}`, member])
  const fields = Object.fromEntries(
    entries.map(([name, { schema }], index) => [name, index === 2 ? Schema.optional(schema) : schema])
  )
  const values = Object.fromEntries(entries.map(([name, member]) => [name, member.values]))
  return sample(
    Schema.Struct({ ...(tag && { kind: Schema.Literal(tag) }), ...fields }),
    fc.record(
      { ...(tag && { kind: fc.constant(tag) }), ...values },
      { requiredKeys: [...(tag ? ["kind"] : []), "f0", ...(members.length === 2 ? ["f1"] : [])], noNullPrototype: true }
    )
  )
}

const unionOf = (members) =>
  sample(Schemas.union(...members.map(({ schema }) => schema)), fc.oneof(...members.map(({ values }) => values)))

const renamedOf = (members) =>
  sample(
    MoreSchemas.renaming(...members.map(({ schema }, index) => [`n${index}`, `wire_${index}`, schema])),
    fc.record(Object.fromEntries(members.map(({ values }, index) => [`wire_${index}`, values])), {
      noNullPrototype: true
    })
  )

/** A recursive union, with tags of several literals or with none. */
const treeOf = (leaf, isTagged) => {
  const args = Schema.Array(Schema.suspend(() => Tree))
  const branches = isTagged
    ? [
        Schema.Struct({ op: Schemas.literals("and", "or"), args }),
        Schema.Struct({ op: Schemas.literals("not", "nor"), args })
      ]
    : [Schema.Struct({ all: Schema.Boolean, args }), Schema.Struct({ any: Schema.Boolean, args })]
  const Tree = Schemas.named(Schemas.union(...branches, Schema.Struct({ leaf: leaf.schema })), `Tree${checks++}`)
  const heads = isTagged ? fc.constantFrom({ op: "or" }, { op: "not" }) : fc.constantFrom({ all: true }, { any: true })
  const valuesAt = (depth) =>
    depth === 0
      ? leaf.values.map((value) => ({ leaf: value }))
      : fc.tuple(heads, fc.array(valuesAt(depth - 1), { maxLength: 2 })).map(([head, args]) => ({ ...head, args }))
  return sample(Tree, valuesAt(2))
}

const samplesOf = (leaves, isPlain) =>
  fc.letrec((tie) => {
    const several = fc.array(tie("node"), { minLength: 2, maxLength: 3 })
    return {
      node: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(...leaves).map((make) => make()),
        several.map((members) => structOf(members)),
        several.map((members) =>
          sample(tuple(...members.map(({ schema }) => schema)), fc.tuple(...members.map(({ values }) => values)))
        ),
        several.map(unionOf),
        fc.tuple(several, several).map(([a, b]) => unionOf([structOf(a, "a"), structOf(b, "b")])),
        tie("node").map(({ schema, values }) =>
          sample(Schemas.record(schema), fc.record({ x: values, y: values }, { noNullPrototype: true }))
        ),
        ...(isPlain
          ? []
          : [
              several.map(renamedOf),
              several.map((members) => {
                const { schema, values } = renamedOf(members)
                const blame = (value) =>
                  JSON.stringify(value.n0).length % 5 > 0 || { path: ["n0"], message: "No", issue: "No" }
                return sample(Schemas.filter(schema, blame), values)
              }),
              fc
                .tuple(fc.constantFrom(MoreSchemas.sets.Set, MoreSchemas.sets.Chunk), tie("node"))
                .map(([make, { schema, values }]) => sample(make(schema), fc.array(values, { maxLength: 3 }))),
              fc
                .tuple(fc.constantFrom(...Object.values(MoreSchemas.maps)), tie("node"))
                .map(([make, { schema, values }]) =>
                  sample(make(Schema.String, schema), fc.array(fc.tuple(text("key"), values), { maxLength: 2 }))
                )
            ]),
        fc.tuple(fc.boolean(), tie("node")).map(([isTagged, leaf]) => treeOf(leaf, isTagged)),
        // The check throws on an empty list.
        tie("node").map(({ schema, values }) =>
          sample(
            Schemas.filter(Schemas.nonEmpty(schema), (items) => items.reduce((first) => first) !== undefined),
            fc.array(values, { maxLength: 3 })
          )
        )
      )
    }
  }).node

// A handler that repeats the platform's issue shows that it gets the one that it always got. In a plain schema no field
// is begun and left: it has no effectful check, and nothing that Effect itself parses twice.
it.each([
  [[], true],
  [[], false],
  [["schema handler"], false]
])("generated schemas and bodies, with the features %j and plain schemas: %s", async (features, isPlain) => {
  const anySample = samplesOf(isPlain ? leaves.slice(0, -1) : leaves, isPlain)
  const samples = fc
    .sample(fc.array(anySample, { minLength: 2, maxLength: 3 }), { seed: 1, numRuns: 40 })
    .map((members) => structOf(members))
  const endpoints = samples.map(({ schema }, index) => endpoint(`e${index}`, "POST", `/e${index}`, { payload: schema }))
  const handlers = Object.fromEntries(samples.map((_, index) => [`e${index}`, echo]))
  const compare = await startBoth({ way, endpoints, handlers, features })
  const statuses = []
  for (const [index, { values }] of samples.entries()) {
    for (const value of fc.sample(values, { seed: index, numRuns: 12 })) {
      calls = []
      let ofStock
      const { stock, bound, label } = await compare(`/e${index}`, asJson(value), () => ([ofStock, calls] = [calls, []]))
      expect(bound.status, label).toBe(stock.status)
      // The search begins only once HttpApiBuilder has refused the request.
      const untilThen = [400, 422].includes(bound.status) ? calls.slice(0, ofStock.length) : calls
      expect(untilThen, label).toEqual(ofStock)
      if (isPlain) {
        const onTexts = calls.filter((call) => /\d"$/.test(call))
        expect(onTexts, label).toEqual([...new Set(onTexts)])
      }
      statuses.push(bound.status)
    }
  }
  expect(statuses.filter((status) => status === 200).length).toBeGreaterThan(20)
  expect(statuses.filter((status) => status === 400 || status === 422).length).toBeGreaterThan(100)
})

const serveOne = (made) => startBoth({ way, endpoints: [made], handlers: { it: echo } })

it("every bad field is named, before and after one with an effectful check, and each check runs once", async () => {
  const isFree = counted(() => false)
  const name = effectfulCheck(Schema.String, (value) => Effect.map(Effect.sleep(1), () => isFree(value)))
  const age = Schemas.filter(
    Schema.Number,
    counted((value) => value > 0)
  )
  const payload = Schema.Struct({
    name,
    age,
    more: Schema.Struct({ pair: tuple(age, age), byKey: Schemas.record(age) })
  })
  const compare = await serveOne(endpoint("it", "POST", "/", { payload }))
  const value = { name: "kim", age: -1, more: { pair: [-2, -3], byKey: { a: -4, b: 5, c: -6 } } }
  const { bound } = await compare("/", asJson(value), () => (calls = []))
  expect(fieldsOf(bound)).toEqual(["name", "age", "more.pair[0]", "more.pair[1]", "more.byKey.a", "more.byKey.c"])
  expect(calls).toHaveLength(7)
})

it("every field that is not allowed is named, and those that are wrong too", async () => {
  const payload = Schema.Struct({ a: Schema.String, b: Schema.String })
  const compare = await serveOne(strictly(endpoint("it", "POST", "/", { payload })))
  expect(fieldsOf((await compare("/", asJson({ x: 1, a: 1, y: 1 }))).bound).sort()).toEqual(["a", "b", "x", "y"])
})

it("a recursive union without tags takes no more work than its depth", async () => {
  let visits = 0
  const Next = Schema.suspend(() => Schemas.filter(Node, () => ++visits > 0))
  const Node = Schemas.union(
    Schema.Struct({ a: Schema.Boolean, next: Schema.optional(Next) }),
    Schema.Struct({ b: Schema.Boolean, next: Schema.optional(Next) })
  )
  const compare = await serveOne(endpoint("it", "POST", "/", { payload: Node }))
  const chain = (depth, link) => ({ ...link, next: depth > 1 ? chain(depth - 1, link) : undefined })
  expect((await compare("/", asJson(chain(60, { b: true })), () => (visits = 0))).bound.status).toBe(200)
  expect(visits).toBe(59)
  expect((await compare("/", asJson(chain(60, {})))).bound.status).toBe(400)
})
