import { apiOf, endpoint, start } from "#harness"
import { Duration, Equal, Hash, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors, Wire } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { formats, using } from "../harness/support.js"

const base = (options = {}) =>
  ApiError.define()("NoEntry", { kind: "PermissionDenied", fields: { room: Schema.String }, ...options })

describe.each([{ stack: false }, { stack: true }])("a message getter, with %j", (options) => {
  class NoEntry extends base(options) {
    #prefix = "No entry to"
    get message() {
      return `${this.#prefix} ${this.room}`
    }
  }
  const cases = [
    [new NoEntry({ room: "attic" }), "No entry to attic"],
    [new NoEntry({ room: "attic", message: "Closed" }), "Closed"],
    [new (class extends NoEntry {})({ room: "attic", message: "" }), "No entry to attic"]
  ]

  it.each(cases)("gives the message unless the constructor got one (%#)", (error, message) => {
    const [line, ...frames] = error.stack.split("\n")
    expect([error.message, String(error), line]).toEqual([message, `NoEntry: ${message}`, `NoEntry: ${message}`])
    expect(frames.length > 0).toBe(options.stack)
    expect([{ ...error }.message, JSON.parse(JSON.stringify(error)).message]).toEqual([message, message])
  })

  it.each(cases)("stays in copies (%#)", (error, message) => {
    const copies = [
      ApiError.wrap(ApiError.wrap(error, "a"), "b", [{ code: "c" }]),
      ApiError.combine(error, new Errors.PermissionDenied()),
      ApiError.forward(error)
    ]
    for (const copy of copies) {
      expect([
        copy instanceof NoEntry,
        copy.message,
        { ...copy }.message,
        copy.stack.replace("\n    [context]: b: a", "")
      ]).toEqual([true, message, message, error.stack])
    }
    expect([{}, { message: "New" }].map((changes) => ApiError.update(error, changes).message)).toEqual([message, "New"])
    expect(ApiError.describe(copies[0])).toBe(`b: a: ${message}`)
  })

  it.each(cases.slice(0, 2))("survives its Schema, and the result is equal (%#)", (error, message) => {
    const encoded = Schema.encodeSync(NoEntry)(error)
    const decoded = Schema.decodeUnknownSync(NoEntry)(JSON.parse(JSON.stringify(encoded)))
    expect([encoded.message, decoded.message]).toEqual([message, message])
    expect([Equal.equals(decoded, error), Hash.hash(decoded)]).toEqual([true, Hash.hash(error)])
    expect(Equal.equals(error, new NoEntry({ room: "cellar" }))).toBe(false)
    expect(Schema.decodeUnknownSync(NoEntry)({ _tag: "NoEntry", room: "hall" }).message).toBe("No entry to hall")
  })

  it.each(formats)("crosses the wire in $name", (format) => {
    const decoded = Wire.decode(Wire.encode(cases[0][0], { format }), { errors: [NoEntry], format })
    expect(decoded.message).toBe("No entry to attic")
  })

  it("is what a server answers with", async () => {
    const api = HttpErrors.api(apiOf([endpoint("a", "GET", "/a", { errors: [NoEntry] })]), { format: Format.problem() })
    const server = await using(start({ api, handlers: { a: () => new NoEntry({ room: "attic" }) } }))
    expect(await server.call("/a")).toMatchObject({ status: 403, body: { detail: "No entry to attic" } })
  })
})

it("a message getter may build on the class's message, and gives way to it when it has no text", () => {
  class NoEntry extends base({ message: "Keep out" }) {
    get message() {
      return this.room && `${super.message} of the ${this.room}`
    }
  }
  expect(["attic", ""].map((room) => new NoEntry({ room }).message)).toEqual(["Keep out of the attic", "Keep out"])
})

it("a setter beside a message getter changes nothing", () => {
  const Class = classWith('get message() { return "No " + this.room } set message(text) {}')
  expect({ ...ApiError.wrap(new Class({ room: "attic" }), "a") }.message).toBe("No attic")
})

it("a message getter that throws costs the error nothing, and is in its log text", () => {
  class NoEntry extends base() {
    get message() {
      throw new Error("secret fault")
    }
  }
  const error = new NoEntry({ room: "attic" })
  const { status, body } = Wire.encode(error, { format: Format.problem() })
  expect([status, JSON.parse(body).detail, body.includes("secret")]).toEqual([403, "Forbidden", false])
  expect(ApiError.describe(error)).toBe("Forbidden: The message getter of NoEntry threw: secret fault")
})

it("getters for retryable and retryAfter work, and the constructor's retryAfter wins", () => {
  class Busy extends base() {
    get retryable() {
      return this.room === "lobby"
    }
    get retryAfter() {
      return Duration.seconds(5)
    }
  }
  const errors = [new Busy({ room: "lobby" }), ApiError.wrap(new Busy({ room: "attic", retryAfter: 9000 }), "a")]
  expect(errors.map((error) => [error.retryable, Wire.encode(error).headers["retry-after"]])).toEqual([
    [true, "5"],
    [false, "9"]
  ])
  expect(Wire.encode(ApiError.update(errors[0], { retryAfter: 1000 })).headers["retry-after"]).toBe("1")
})

/** A class with this body, as written: a compiler would rewrite its fields. */
const classWith = (body) =>
  new Function("Base", "define", `return class extends Base { ${body} }`)(base(), Reflect.defineProperty)

describe.each(["_tag", "kind", "status", "code", "title", "category", "details", "remote"])(
  "an override of %s",
  (name) => {
    it.each([
      [`get ${name}() { return 1 }`, "a getter"],
      [`${name}() {}`, "a method"],
      [`${name} = 1`, "a class field"],
      [`a=1;${name}=1`, "a class field"],
      [`constructor(args) { super(args); this.${name} = 1 }`, "a class field"],
      [`constructor(args) { super(args); define(this, "${name}", { value: 1 }) }`, "a class field"]
    ])("as %s is refused, every time and in classes below it", (body, form) => {
      const Class = classWith(body)
      for (const Each of [Class, Class, class extends Class {}]) {
        expect(() => new Each({ room: "a" })).toThrow(`"NoEntry": its class cannot replace "${name}" with ${form}. `)
      }
    })
  }
)

it.each([
  ["get room() { return 1 }", /"room" with a getter/],
  ["room", /"room" with a class field.*`declare`/],
  ["message;", /"message" with a class field.*get message/],
  ["message() {}", /"message" with a method.*get message/],
  ["set message(text) {}", /"message" with a setter/],
  ["static status = 418", /"status" with a static member.*option "kind"/]
])("%s is refused", (body, problem) => {
  expect(() => new (classWith(body))({ room: "a" })).toThrow(problem)
})

it("class fields, methods and constructors that work are left alone", () => {
  const Class = classWith(`status = 403; retryable = true; message = "No " + this.room; floor = 2; name = "Other"`)
  expect(new Class({ room: "attic" })).toMatchObject({ status: 403, retryable: true, message: "No attic", floor: 2 })

  let calls = 0
  class Counted extends base() {
    constructor(room) {
      super({ room, details: [{ code: "locked" }] })
      calls++
    }
    isGrave() {
      return this.status === 500
    }
  }
  expect([new Counted("attic").room, calls]).toEqual(["attic", 1])
})

it.each(["get code() { return 1 }", "status = 418"])("%s is refused when an API declares the class", (body) => {
  const declare = () => HttpErrors.api(apiOf([endpoint("a", "GET", "/a", { errors: [classWith(body)] })]))
  expect(declare).toThrow(/"NoEntry": its class cannot replace/)
})

it("a class whose constructor needs its arguments is checked by its first error", () => {
  const Class = classWith("code = 'X'; constructor(args) { super({ room: args.room.trim() }) }")
  expect(Schema.isSchema(Class) && Class.ast).toBeTruthy()
  expect(() => new Class({ room: "a" })).toThrow(/cannot replace "code"/)
})
