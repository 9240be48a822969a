// Several searches can share one budget, as the calls of an RPC batch do.
import { makeBudget } from "#internal/validation/budget.js"
import { findBadFields } from "#internal/validation/search.js"
import { defaultLimits } from "#internal/wire/limits.js"
import { Schemas, testClock, version } from "#harness"
import { effectfulCheck } from "#harness-differential"
import { Effect, Schema } from "effect"
import { expect, it } from "vitest"
import { serving } from "./served.js"

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))

const refused = (schema, value) => ({
  schema,
  value,
  issue: Schemas.failureOf(schema, value, { errors: "first" }).issue
})

const countsOf = (found) => found.map(({ findings, isPartial }) => [findings.length, isPartial])

it("the details are shared, and each search still gives the parser's own issue", async () => {
  const budget = makeBudget()
  const each = findBadFields(refused(Schema.Array(Schema.Boolean), Array(60).fill(1)), budget)
  expect(countsOf(await Effect.runPromise(Effect.all([each, each, each])))).toEqual([
    [60, false],
    [41, true],
    [1, true]
  ])
})

it("the steps are shared, and explaining a union costs more of them the wider it is", async () => {
  const explained = async (width) => {
    const Event = Schemas.union(...times(width, (index) => Schema.Struct({ type: Schema.Literal(`t${index}`) })))
    const budget = makeBudget({ ...defaultLimits, maxDetails: Infinity })
    const each = findBadFields(
      refused(
        Schema.Array(Event),
        times(100, () => ({}))
      ),
      budget
    )
    return (await Effect.runPromise(Effect.all(Array(20).fill(each)))).flatMap(({ findings }) => findings).length
  }
  const [narrow, wide, wider] = [await explained(3), await explained(30), await explained(300)]
  expect([narrow, wide > 100 && wide < 500, wider < 80]).toEqual([2000, true, true])
})

it("the time is shared, and a test clock does not hold it up", async () => {
  let started = 0
  const Hanging = effectfulCheck(Schema.String, () => Effect.suspend(() => (started++, Effect.never)))
  const each = findBadFields(refused(Schema.Struct({ n: Schema.Boolean, a: Hanging }), { n: 1, a: "" }), makeBudget())
  const found = await Effect.runPromise(Effect.provide(Effect.all([each, each, each]), testClock))
  expect([countsOf(found), started]).toEqual([Array(3).fill([1, true]), 1])
})

it.runIf(version === 4)("a struct that is checked in one pass has the details that the search gives", async () => {
  const fields = {
    name: Schemas.minLength(2),
    age: Schema.Int,
    size: Schema.Number,
    role: Schemas.literals("a", "b"),
    note: Schema.optional(Schemas.pattern(/^a/)),
    home: Schema.Struct({ city: Schema.NullOr(Schema.String), open: Schema.Boolean })
  }
  // A filter of the service's own rules the fast path out.
  const searched = Schema.Struct({ ...fields, own: Schema.optional(Schemas.filter(Schema.String, () => true)) })
  const [fast, general] = [Schema.Struct(fields), searched].map((schema) =>
    serving(schema, { constraints: true, echoValues: true })
  )
  const values = [undefined, null, "", "a", "ab", "NaN", 1, 1.5, true, [], { city: 1 }, { city: null, open: true }]
  for (let round = 0; round < 150; round++) {
    const pick = (index) => values[(round + index * Math.floor(round / values.length)) % values.length]
    const value = Object.fromEntries(Object.keys(fields).map((key, index) => [key, pick(index)]))
    expect((await fast(value)).details).toEqual((await general(value)).details)
  }
})
