import { Schemas } from "#harness"
import { Cause, Effect, Schema } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { expect, it } from "vitest"
import { secret } from "../harness/support.js"
import { channels } from "./channels.js"

const caught = new Error(secret)

it("takes a cause after a message, as Error does", () => {
  for (const rest of [{ cause: caught }, caught]) {
    const { message, cause } = new Errors.Internal("Not saved", rest)
    expect([message, cause]).toEqual(["Not saved", caught])
  }
  expect(ApiError.describe(new Errors.Internal("Not saved", "disk full"))).toBe("Not saved: disk full")
})

it("keeps an Error that is given as the message, as the cause", () => {
  const { message, cause } = new Errors.Internal({ message: caught })
  expect([message, cause]).toEqual(["Internal Server Error", caught])
})

it.each(channels)("logs what a Cause holds that is an error's cause, for %s", async (_, open) => {
  const cause = Effect.runSyncExit(ApiError.withContext(Effect.die(caught), "saving")).cause
  for (const args of [cause, { cause }]) {
    const { ask, lines } = await open([Errors.Internal], Effect.fail(new Errors.Internal(args)))
    expect(await ask()).not.toContain(secret)
    expect(lines()).toEqual([expect.stringContaining(`Internal Server Error: a Cause; saving: ${secret}`)])
  }
})

it("keeps the data that a schema refused out of the line for such a Cause", async () => {
  const cause = Cause.fail(Schemas.failureOf(Schema.Struct({ pin: Schema.Int }), { pin: secret }))
  const { ask, lines } = await channels[0][1]([Errors.Internal], Effect.fail(new Errors.Internal({ cause })))
  await ask()
  expect(lines()[0]).toContain("pin")
  expect(lines()[0]).not.toContain(secret)
})

it("describes a Cause", () => {
  expect(ApiError.describe(Cause.fail(ApiError.wrap(caught, "saving")))).toBe(`saving: ${secret}`)
})

it("says that an effect needs withContext", () => {
  expect(ApiError.describe(Effect.succeed(1).pipe(ApiError.wrap("saving")))).toContain("use ApiError.withContext")
})

it.each([
  [undefined, "it needs options"],
  [{ kind: "Forbidden" }, "The kind for Forbidden is PermissionDenied"],
  [{ kind: "NotFound", fields: Schema.Struct({ id: Schema.Int }) }, "Of a Schema.Struct, pass its .fields"],
  [{ kind: "NotFound", message: () => "computed" }, "get message()"]
])("names the mistake in definition %#", (options, advice) => {
  expect(() => ApiError.define()("Slip", options)).toThrow(advice)
})
