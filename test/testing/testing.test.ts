import { Effect, Exit } from "effect"
import { Errors, Format, Wire } from "effect-errdetail"
import { arbitraryError, assertFailure, assertResponse, checkFormat, expectFailure } from "effect-errdetail/testing"
import * as fc from "fast-check"
import { expect, it } from "vitest"
import { EmailTaken } from "../harness/support.js"

const taken = new EmailTaken({ email: "a@b.c", details: [{ field: "email", code: "taken" }] })

it("assertFailure gives the error of an effect or an Exit", async () => {
  for (const failing of [Effect.fail(taken), Exit.fail(taken)]) {
    expect(
      (await Effect.runPromise(assertFailure(failing, EmailTaken, { status: 409, details: [{ field: "email" }] })))
        .email
    ).toBe("a@b.c")
  }
})

it.each([
  [Effect.succeed(1), {}, "Expected EmailTaken, but the effect succeeded with 1"],
  [Effect.die(taken), {}, "but the effect died with: That email"],
  [Effect.fail("no"), {}, "but the effect failed with: no"],
  [new Errors.NotFound(), {}, '_tag: expected "EmailTaken", got "NotFound"'],
  [
    taken,
    { email: "x", details: [{ field: "name" }] },
    'email: expected "x", got "a@b.c"\n  details[0].field: expected "name", got "email"'
  ],
  [taken, { details: [] }, "details: expected [], got [{"]
])("assertFailure says what differs (%#)", async (effect, expected, message) => {
  await expect(Effect.runPromise(assertFailure(effect, EmailTaken, expected))).rejects.toThrow(message)
})

it("expectFailure gives nothing, and says what differs", async () => {
  expect(await Effect.runPromise(expectFailure(taken, EmailTaken, { email: "a@b.c" }))).toBeUndefined()
  await expect(Effect.runPromise(expectFailure(taken, EmailTaken, { email: "x" }))).rejects.toThrow(
    'email: expected "x"'
  )
})

it("a counterexample shows the class, fields and details, and no cause", () => {
  const property = fc.property(arbitraryError(EmailTaken), (error) => error.details.length === 0)
  expect(() => fc.assert(property, { seed: 1 })).toThrow(/Counterexample: \[EmailTaken\(.*email: .*details: \[\{/)
  expect(fc.stringify(new Errors.Locked({ cause: "secret" }))).toBe('Locked({ message: "Locked", details: [] })')
})

it("assertResponse takes a Response or its parts, and says what differs", async () => {
  const encoded = Wire.encode(taken, { format: Format.problem() })
  for (const response of [encoded, new Response(encoded.body, encoded)])
    expect(await assertResponse(response, EmailTaken, { email: "a@b.c" })).toBeInstanceOf(EmailTaken)
  await expect(assertResponse(encoded, EmailTaken, { email: "x" })).rejects.toMatchObject({
    actual: { email: "a@b.c" },
    expected: { email: "x" }
  })
  await expect(assertResponse(new Response("fine"), Errors.Unknown)).rejects.toThrow(
    'Expected 500 Unknown, got 200 with the body "fine"'
  )
  await expect(assertResponse({ status: 404, body: "" }, Errors.NotFound)).rejects.toThrow('got 404 with the body ""')
})

const terse = {
  name: "terse",
  mediaType: "text/plain",
  write: ({ type, message }) => `${type.code} ${message}`,
  read: ({ text }) => {
    const match = /^([A-Z0-9_]+) (.*)$/s.exec(text)
    return match ? { code: match[1], message: match[2] } : undefined
  }
}

it("checkFormat passes a lawful format", () => {
  expect(() => checkFormat(Format.make(terse), { keeps: ["message"], errors: [EmailTaken] })).not.toThrow()
})

it.each([
  [{ write: ({ details }) => details[0].code }, [], /"writing is total"[^]*it threw/],
  [{ mediaType: "application/json" }, [], /"writing is total"[^]*not JSON/],
  [{}, ["details"], /"reading gives back what was written"[^]*details: expected/],
  [{ read: (response) => terse.read(response) ?? response.json.error }, [], /"reading is total"/],
  [{ read: (response) => terse.read(response) ?? {} }, [], /"a proxy's page is not in the format"/]
])("checkFormat names the law that a format breaks (%#)", (changes, keeps, message) => {
  expect(() => checkFormat(Format.make({ ...terse, ...changes }), { keeps })).toThrow(message)
})
