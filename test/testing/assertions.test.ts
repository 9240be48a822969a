// Each assertion must fail for a value that differs in a way that JSON does not show.
import { BigDecimal, Chunk, DateTime, Duration, Effect, HashMap, Option, Redacted, Schema } from "effect"
import { ApiError, Errors, Format, Wire } from "effect-errdetail"
import { assertResponse, checkFormat, expectFailure } from "effect-errdetail/testing"
import { expect, it } from "vitest"
import { EmailTaken } from "../harness/support.js"

class Declined extends Schema.TaggedError()("Declined", { bank: Schema.String }) {}
class Expired extends Schema.TaggedError()("Expired", {}) {}
class Cat extends Schema.Class("Cat")({ name: Schema.String }) {}
class Dog extends Schema.Class("Dog")({ name: Schema.String }) {}
class Holder extends ApiError.define()("Holder", { kind: "Conflict", fields: { held: Schema.Unknown } }) {}

const holds = (held, expected) => Effect.runPromise(expectFailure(new Holder({ held }), Holder, { held: expected }))
const cyclic = (name) => {
  const value = { name }
  return Object.assign(value, { self: value })
}

it.each([
  ["the class of an error", () => new Declined({ bank: "b" }), new Expired()],
  ["a field of an error", () => new Declined({ bank: "b" }), new Declined({ bank: "c" })],
  ["the message of an Error", () => new Error("a"), new Error("b")],
  ["one of our errors", () => new Errors.NotFound("a"), new Errors.NotFound("b")],
  ["an error in a list", () => [{ why: new Expired() }], [{ why: new Declined({ bank: "b" }) }]],
  ["an error in an Option", () => Option.some(new Error("a")), Option.some(new Error("b"))],
  ["an Option", () => Option.some({ a: 1 }), Option.none()],
  ["a class with the same fields", () => new Cat({ name: "a" }), new Dog({ name: "a" })],
  ["a Map", () => new Map([["a", 1]]), new Map([["a", 2]])],
  ["a Set", () => new Set([1]), new Set([2])],
  ["a HashMap", () => HashMap.make(["a", { n: 1 }]), HashMap.make(["a", { n: 2 }])],
  ["a Chunk", () => Chunk.make({ n: 1 }), Chunk.make({ n: 2 })],
  ["a Redacted", () => Redacted.make("a"), Redacted.make("b")],
  ["a RegExp", () => /a/, /b/],
  ["a URL", () => new URL("https://a.invalid"), new URL("https://b.invalid")],
  ["bytes", () => Uint8Array.of(1), Uint8Array.of(2)],
  ["a Date", () => new Date(1), new Date(2)],
  ["a Date and its text", () => new Date(1), new Date(1).toJSON()],
  [
    "a DateTime",
    () => (DateTime.unsafeMake ?? DateTime.makeUnsafe)(1),
    (DateTime.unsafeMake ?? DateTime.makeUnsafe)(2)
  ],
  ["a Duration", () => Duration.seconds(1), Duration.seconds(2)],
  ["a BigDecimal", () => BigDecimal.fromBigInt(1n), BigDecimal.fromBigInt(2n)],
  ["a value with a cycle", () => cyclic("a"), cyclic("b")]
])("expectFailure compares %s", async (_, make, other) => {
  await holds(make(), make())
  await expect(holds(make(), other)).rejects.toThrow(/held.*: expected/)
})

it("expectFailure takes values that Effect calls equal, and prints no Redacted", async () => {
  await holds(Duration.seconds(1), Duration.millis(1000))
  await holds(BigDecimal.make(10n, 1), BigDecimal.make(1n, 0))
  await holds(new Set([1, 2]), new Set([2, 1]))
  await expect(holds(Redacted.make("sesame"), Redacted.make("b"))).rejects.not.toThrow("sesame")
})

const names = Object.keys(Format).filter((name) => name !== "make")

it.each(names)("assertResponse with the format %s refuses a body in any other", async (name) => {
  const format = Format[name]()
  const locked = new Errors.Locked({ message: "No", details: [{ field: "a", reason: "b" }] })
  for (const error of [
    locked,
    new Errors.NotFound(),
    ...(name === "text" ? [] : [new EmailTaken({ email: "a@b.c" })])
  ]) {
    const Class = error.constructor
    await assertResponse(Wire.encode(error, { format, requestId: "r" }), Class, {}, { format })
    await assertResponse(Wire.encode(error, { format }), Class, {}, { format: [Format.problem(), format] })
    for (const other of names.filter((each) => each !== name)) {
      const response = Wire.encode(error, { format: Format[other]() })
      await expect(assertResponse(response, Class, {}, { format }), other).rejects.toThrow("Expected")
    }
  }
})

it("assertResponse does not take another error for the ready class of its status", async () => {
  const taken = Wire.encode(new EmailTaken({ email: "a@b.c" }))
  await expect(assertResponse(taken, Errors.Conflict)).rejects.toThrow("EMAIL_TAKEN")
  await expect(assertResponse(taken, Errors.AlreadyExists)).rejects.toThrow("EMAIL_TAKEN")
  await expect(assertResponse({ status: 404, body: '{"a":1}' }, Errors.NotFound)).rejects.toThrow("got 404")
})

it("checkFormat refuses options under which nothing would be checked", () => {
  expect(() => checkFormat(Format.text(), { runs: 0 })).toThrow("runs must be at least 1")
  expect(() => checkFormat(Format.text(), { keeps: ["detail"] })).toThrow("keeps may have")
})
