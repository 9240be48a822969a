// A class does what a `Schema.TaggedError` class does. Where a test can, it asks both.
import { apiOf, endpoint, FetchHttpClient, Schemas, start, version } from "#harness"
import * as All from "effect"
import { Effect, Option, Schema } from "effect"
import { ApiError, Errors, HttpErrors, Wire } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { secret, using } from "../harness/support.js"

const caseless = (self, that) => self.toLowerCase() === that.toLowerCase()
const Name = Schemas.named(Schema.String, "Name", { [version === 3 ? "equivalence" : "toEquivalence"]: () => caseless })
const fields = { n: Schema.Int, who: Name, tries: Schemas.withDefault(Schema.Int, 3) }
const values = { n: 1, who: "ada" }

class Ours extends ApiError.define()("Taken", { kind: "Conflict", fields }) {}
class Stock extends Schema.TaggedError()("Taken", fields) {}

it("has the static members of a Schema.TaggedError", () => {
  const names = (Class) =>
    Class === Error || Class === null
      ? []
      : [...Object.getOwnPropertyNames(Class), ...names(Object.getPrototypeOf(Class))]
  // These add fields by an effect, and an error is written and read synchronously.
  const effectful = ["transformOrFail", "transformOrFailFrom"]
  expect(names(Stock).filter((name) => !(name in Ours) && !effectful.includes(name))).toEqual([])
})

describe.each([
  ["ours", Ours],
  ["stock", Stock]
])("%s", (_, Class) => {
  it("makes an error, and checks its fields unless told not to", () => {
    const error = Class.make(values)
    expect([error instanceof Class, error._tag, error.n, error.tries, Class.identifier]).toEqual([
      true,
      "Taken",
      1,
      3,
      "Taken"
    ])
    expect(() => Class.make({ ...values, n: 1.5 })).toThrow()
    expect(Class.make({ ...values, n: 1.5 }, { disableValidation: true, disableChecks: true }).n).toBe(1.5)
  })

  it("compares by the schemas of its fields", () => {
    const same = (Schema.equivalence ?? Schema.toEquivalence)(Class)
    const others = [{ who: "ADA" }, { who: "bob" }].map((change) => new Class({ ...values, ...change }))
    expect(others.map((other) => same(new Class(values), other))).toEqual([true, false])
  })

  it("is formatted by its fields", () => {
    expect((All.Pretty?.make ?? Schema.toFormatter)(Class)(new Class(values))).toMatch(
      /^Taken\({.*"n": 1, "who": "ada", "tries": 3.*}\)$/
    )
  })

  it("generates errors", () => {
    const errors =
      version === 3
        ? All.FastCheck.sample(All.Arbitrary.make(Class), { numRuns: 5, seed: 1 })
        : Effect.runSync(All.Arbitrary.sampleEffect(All.Arbitrary.schema(Class), { count: 5, seed: 1 }))
    expect(errors.map((error) => error instanceof Class && Number.isInteger(error.n))).toEqual(Array(5).fill(true))
  })

  it("extends to a subclass with the same tag and more fields", () => {
    class Longer extends Class.extend("Longer")({ until: Schemas.date }) {}
    const [short, long] = [new Class(values), new Longer({ ...values, until: new Date(0) })]
    expect([long instanceof Class, long._tag, Longer.identifier]).toEqual([true, "Taken", "Longer"])
    expect([Schema.is(Class)(long), Schema.is(Longer)(long), Schema.is(Longer)(short)]).toEqual([true, true, false])
    const decoded = Schema.decodeSync(Longer)(JSON.parse(JSON.stringify(Schema.encodeSync(Longer)(long))))
    expect([decoded instanceof Longer, decoded.until, decoded.n]).toEqual([true, new Date(0), 1])
    expect(new Class({ ...values, until: new Date(0) }).until).toBeUndefined()
  })

  it.runIf(version === 3)("prints as a schema, and can be picked from", () => {
    expect(String(Class)).toMatch(/ <-> Taken\)$/)
    expect(Schema.decodeSync(Schema.pick("n")(Class))({ n: 1, who: "ada" })).toEqual({ n: 1 })
  })

  describe.runIf(version === 4)("on Effect 4", () => {
    it("is a member of a tagged union", () => {
      const union = Schema.toTaggedUnion("_tag")(Schema.Union([Class, Errors.NotFound]))
      expect(union.cases).toEqual({ Taken: Class, NotFound: Errors.NotFound })
      expect([union.guards.Taken(new Class(values)), union.guards.Taken(new Errors.NotFound())]).toEqual([true, false])
      expect(union.match(new Class(values), { Taken: (error) => error.n, NotFound: () => 0 })).toBe(1)
    })

    it("makes an Option or an Effect, also inside a struct and after annotate", () => {
      expect([values, { n: "1" }].map((input) => Option.isSome(Class.makeOption(input)))).toEqual([true, false])
      expect([values, { n: "1" }].map((input) => Effect.runSyncExit(Class.makeEffect(input))._tag)).toEqual([
        "Success",
        "Failure"
      ])
      expect(Schema.Struct({ error: Class }).make({ error: values }).error).toEqual(new Class(values))
      expect(Class.annotate({ title: "a" }).make(values)).toBeInstanceOf(Class)
    })

    it("maps its fields, and has an optic", () => {
      expect(Object.keys(Class.mapFields(All.Struct.omit(["who"])).fields)).toEqual(["_tag", "n", "tries"])
      expect(Schema.toIso(Class).key("n").replace(2, new Class(values))).toEqual(new Class({ ...values, n: 2 }))
    })
  })
})

it.runIf(version === 3)("keeps a description in its JSON Schema, also one that is added later", () => {
  class Described extends ApiError.define()("Described", { kind: "Conflict", description: "Defined" }) {}
  const describedIn = (schema) => All.JSONSchema.make(schema).$defs.Described.description
  expect(describedIn(Described)).toBe("Defined")
  // Effect 3.17 leaves out the description of any transformation.
  const probe = Schema.transform(Schema.String, Schema.Number, { decode: Number, encode: String })
  const keepsOne = All.JSONSchema.make(probe.annotations({ description: "Added" })).description === "Added"
  expect(describedIn(Described.annotations({ description: "Added" }))).toBe(keepsOne ? "Added" : undefined)
})

it("takes no namesake for one of its own", () => {
  expect([Schema.is(Ours)(new Stock(values)), Schema.is(Stock)(new Ours(values))]).toEqual([false, false])
})

it("gives make what the constructor takes, and keeps a caught error private", () => {
  const cause = new Error(secret)
  const args = { ...values, message: "Mine", details: [{ code: "a" }], retryAfter: "1 second", cause }
  expect(Ours.make(args)).toEqual(new Ours(args))
  expect(Ours.make(args).cause).toBe(cause)
  expect([Errors.NotFound.make().message, Errors.NotFound.make("No row").message]).toEqual(["Not Found", "No row"])
  expect([Errors.Internal.make(cause).message, Errors.Internal.make(cause).cause]).toEqual([
    "Internal Server Error",
    cause
  ])
})

it("also compares the message and the details", () => {
  const same = (Schema.equivalence ?? Schema.toEquivalence)(Ours)
  const others = [{ cause: "a" }, { message: "Other" }, { details: [{ code: "a" }] }]
  expect(others.map((other) => same(new Ours(values), new Ours({ ...values, ...other })))).toEqual([true, false, false])
})

describe("an extended class", () => {
  class Limited extends ApiError.define()("Limited", {
    kind: "ResourceExhausted",
    code: "SLOW_DOWN",
    fields: { limit: Schema.Int, errorCode: Schema.String },
    headers: { limit: "X-Limit" },
    wireNames: { errorCode: "code" }
  }) {
    get message() {
      return `Only ${this.limit}`
    }
  }
  class PlanLimited extends Limited.extend("PlanLimited")({ plan: Schema.String }) {}
  const error = new PlanLimited({ limit: 5, errorCode: "E1", plan: "free" })

  it("keeps its parent's options and getters", () => {
    const { status, headers, body } = Wire.encode(error)
    expect([status, headers["x-limit"], error.message]).toEqual([429, "5", "Only 5"])
    expect(JSON.parse(body).error).toMatchObject({ code: "SLOW_DOWN", data: { code: "E1", plan: "free" } })
  })

  it("reaches a client beside its parent on another endpoint", async () => {
    const api = HttpErrors.api(
      apiOf([endpoint("a", "GET", "/a", { errors: [Limited] }), endpoint("b", "GET", "/b", { errors: [PlanLimited] })])
    )
    const { url } = await using(
      start({ api, handlers: { a: () => Effect.succeed("ok"), b: () => Effect.fail(error) } })
    )
    const received = await Effect.flatMap(HttpErrors.client(api, { baseUrl: url }), (client) => client.main.b()).pipe(
      Effect.flip,
      Effect.provide(FetchHttpClient.layer),
      Effect.runPromise
    )
    expect([received instanceof PlanLimited, received.plan]).toEqual([true, "free"])
  })

  it("is refused with a reserved name, or a Struct in place of fields", () => {
    expect(() => Limited.extend("Bad")({ status: Schema.Int })).toThrow(/"status" has a reserved name/)
    expect(() => Limited.extend("Bad")(Schema.Struct({ plan: Schema.String }))).toThrow(/pass its \.fields/)
  })
})
