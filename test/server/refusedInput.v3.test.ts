// What a handler on Effect 3 fails or dies with, in an API where one endpoint declares an error that any Error fits.
import { HttpApiError } from "@effect/platform"
import { apiOf, endpoint, modes, Schemas, start } from "#harness"
import { Data, Effect, ParseResult, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { secret, using } from "../harness/support.js"

const { HttpApiDecodeError } = HttpApiError

const Said = Schemas.withStatus(Schema.Struct({ message: Schema.String }), 404)
const Taken = Schemas.foreignError("Taken", 409, { message: Schema.String })
class Untagged extends Schema.Class("Untagged")({ id: Schema.Int }) {}
class TakenElsewhere extends Data.TaggedError("Taken") {}
const Either = Schema.Struct({ _tag: Schemas.literals("Left", "Right") })

const serve = (mode, options, run, { success, query, errors = [Said] } = {}) => {
  const source = apiOf([
    endpoint("other", "GET", "/other", { errors }),
    endpoint("run", "GET", "/run", { success, query })
  ])
  const api = HttpErrors.api(source, { format: Format.tagged(), ...options })
  return using(start({ api, mode, handlers: { run: () => run } }))
}

const errorLines = ({ logs }) => logs.filter(({ level }) => level === "Error")

describe.each(modes.flatMap((mode) => [true, false].map((adopt) => [mode, adopt])))("%s, adopt: %s", (mode, adopt) => {
  it.each([
    ["an Error", Effect.die(new Error(secret))],
    ["a plain object", Effect.die({ message: secret })],
    ["an error with another tag", Effect.die(new (Data.TaggedError("SqlError"))({ message: secret }))],
    ["an Error that has been given a context", ApiError.withContext(Effect.fail(new Error(secret)), "saving")]
  ])("%s that merely fits a declared schema is a crash", async (_, run) => {
    const loose = [Said, Schemas.withStatus(Schema.Unknown, 402), Schemas.withStatus(Schema.Void, 410)]
    const server = await serve(mode, { adopt }, run, { errors: loose })
    const { status, text } = await server.call("/run")
    expect([status, text.includes(secret)]).toEqual([500, false])
    expect(errorLines(server).map((line) => line.text.includes(secret))).toEqual([true])
  })

  it.each([
    ["class and tag", new Taken({ message: "No" }), 409],
    ["tag", new TakenElsewhere({ message: "No" }), 409],
    ["class", new Untagged({ id: 1 }), 410],
    ["tag, which is one of several", { _tag: "Right" }, 422]
  ])("a defect with the %s of a declared error is answered as that", async (_, defect, status) => {
    const errors = [Taken, Schemas.withStatus(Untagged, 410), Schemas.withStatus(Either, 422), Said]
    expect((await (await serve(mode, { adopt }, Effect.die(defect), { errors })).call("/run")).status).toBe(status)
  })

  it("a failure that fits is still the declared error, and an unknown route is not", async () => {
    const server = await serve(mode, { adopt }, Effect.fail({ message: "No" }))
    expect(await server.call("/run")).toMatchObject({ status: 404, text: '{"message":"No"}' })
    expect((await server.call("/nowhere")).body.details).toMatchObject([{ code: "route_not_found" }])
  })
})

describe.each(modes)("served by %s, a handler's HttpApiDecodeError", (mode) => {
  const Cursor = Schema.Struct({
    after: Schema.Number,
    page: Schema.Struct({ size: Schema.NumberFromString, of: Schema.String }),
    kind: Schema.Union(Schema.Literal("a"), Schema.Literal("b")),
    own: Schema.String.pipe(Schema.filter((text) => `${text} is odd`))
  })
  const bad = { after: secret, page: { size: secret }, kind: secret, own: secret }
  const decoding = Schema.decodeUnknown(Cursor, { errors: "all" })(bad)
  const refail = Effect.catchAll(decoding, HttpApiDecodeError.refailParseError)
  const byHand = (message, issues) => Effect.fail(new HttpApiDecodeError({ message, issues }))
  const issue = { _tag: "Refinement", path: ["items", 0], message: "Is sold out" }

  it.each([undefined, { q: Schema.optional(Schema.String) }])(
    "of a ParseError names fields, and no value",
    async (query) => {
      const server = await serve(mode, {}, refail, { query })
      const { status, body } = await server.call("/run")
      expect([status, body._tag, body.details]).toEqual([
        400,
        "InvalidArgument",
        [
          { field: "after", code: "invalid_type", reason: "Must be a number" },
          { field: "page.size", code: "invalid_format", reason: "The value is not in the expected format" },
          { field: "page.of", code: "required", reason: "A value is required" },
          { field: "kind", code: "invalid_value", reason: "The value is not valid" },
          { field: "own", code: "invalid_value", reason: "The value is not valid" }
        ]
      ])
      const logged = server.logs.map(({ text }) => text).join()
      expect([errorLines(server), logged.includes("page.size"), logged.includes(secret)]).toEqual([[], true, false])
    }
  )

  it.each(["Is sold out", "The order is wrong"])("that is made by hand keeps its reasons: %s", async (message) => {
    const server = await serve(mode, { invalidRequest: Errors.UnprocessableEntity }, byHand(message, [issue]))
    expect(await server.call("/run")).toMatchObject({
      status: 422,
      body: { details: [{ field: "items[0]", code: "invalid_value", reason: "Is sold out" }] }
    })
  })

  it("that is made by hand of a ParseError's issues shows no value", async () => {
    const { own: _, ...fields } = Cursor.fields
    const issues = ParseResult.ArrayFormatter.formatErrorSync(Schemas.failureOf(Schema.Struct(fields), bad))
    const { status, text } = await (await serve(mode, {}, byHand("Bad cursor", issues))).call("/run")
    expect([status, text.includes("page.size"), text.includes(secret)]).toEqual([400, true, false])
  })

  it("without issues is sent as it is", async () => {
    expect(await (await serve(mode, {}, byHand("Bad cursor", []))).call("/run")).toMatchObject({
      status: 400,
      body: { _tag: "HttpApiDecodeError", message: "Bad cursor", issues: [] }
    })
  })

  it.each([
    ["a struct", Schema.Struct({ id: Schema.Int })],
    ["a class", Untagged],
    ["a union", Schema.Union(Untagged, Schema.Int)],
    ["a schema with a message", Schema.Int.annotations({ message: () => ({ message: "Not so", override: true }) })],
    ["a schema with a title", Schema.Struct({ id: Schema.Int }).annotations({ parseIssueTitle: () => "Order" })],
    ["a tagged union", Schema.Union(Schema.TaggedStruct("A", {}), Schema.TaggedStruct("B", {}))]
  ])("is not what a response that fails %s becomes", async (_, success) => {
    for (const result of [{ id: secret }, secret, undefined]) {
      const server = await serve(mode, {}, Effect.succeed(result), { success })
      const { status, body } = await server.call("/run")
      expect([status, body.details, errorLines(server).length]).toEqual([500, [], 1])
    }
  })

  it.each(["The order is wrong", "items: Is sold out"])(
    "that is made by hand is sent after orDie: %s",
    async (message) => {
      const server = await serve(mode, {}, Effect.orDie(byHand(message, [issue])))
      expect(await server.call("/run")).toMatchObject({ status: 400, body: { message, issues: [issue] } })
    }
  )

  it.each([
    ["after orDie", Effect.orDie(refail)],
    ["as a ParseError after orDie", Effect.orDie(decoding)],
    ["as a ParseError with a context", ApiError.withContext(decoding, "reading a row")]
  ])("is the server's fault %s", async (_, run) => {
    const server = await serve(mode, {}, run)
    const { status, body } = await server.call("/run")
    expect([status, body.details, errorLines(server).length]).toEqual([500, [], 1])
  })
})
