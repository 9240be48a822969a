// What a worker or a script sees of an error: its logs, its equality, and what `runPromise` rejects with.
import { Console as NodeConsole } from "node:console"
import { Writable } from "node:stream"
import { inspect } from "node:util"
import { causes, Schemas, version } from "#harness"
import * as All from "effect"
import { Cause, Console, Effect, Equal, Exit, Fiber, Hash, HashSet, Logger, Option, Schema } from "effect"
import { ApiError, Errors, Format, Wire } from "effect-errdetail"
import { fieldErrors, formErrors } from "effect-errdetail/plain"
import { assertFailure } from "effect-errdetail/testing"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { EmailTaken, secret } from "../harness/support.js"

const { logFailure, withContext, wrap } = ApiError

const withLogger = (logger) =>
  Effect.provide(version === 3 ? Logger.replace(Logger.defaultLogger, logger) : Logger.layer([logger]))

const loggers =
  version === 3
    ? {
        default: Logger.defaultLogger,
        pretty: Logger.prettyLogger({ mode: "tty" }),
        logfmt: Logger.withConsoleLog(Logger.logfmtLogger),
        json: Logger.withConsoleLog(Logger.jsonLogger),
        structured: Logger.withConsoleLog(Logger.structuredLogger)
      }
    : {
        default: Logger.defaultLogger,
        pretty: Logger.consolePretty(),
        logfmt: Logger.consoleLogFmt,
        json: Logger.consoleJson,
        structured: Logger.consoleStructured
      }

/** What a logger writes to the console while an effect runs. */
const printedBy = async (logger, effect) => {
  let text = ""
  const node = new NodeConsole(new Writable({ write: (chunk, _, done) => ((text += chunk), done()) }))
  const withConsole =
    version === 3
      ? Effect.withConsole({ [Console.TypeId]: Console.TypeId, unsafe: node })
      : Effect.provideService(Console.Console, node)
  vi.stubGlobal("console", node)
  onTestFinished(() => void vi.unstubAllGlobals())
  await effect.pipe(withLogger(logger), withConsole, Effect.runPromise)
  return text
}

const failedSaving = () =>
  wrap(wrap(new Errors.Internal("Saving failed", { cause: new Error(secret) }), "writing row 7"), "job 42")

const expectPrivateTexts = (text) => {
  for (const each of ["Saving failed", "job 42: writing row 7", secret, "failedSaving"]) expect(text).toContain(each)
}

// These loggers of Effect 4 format a value with the functions that also write what is sent to a caller.
const shownOfBareError =
  version === 3 ? {} : { logfmt: ["Saving failed", secret], json: ["Saving failed"], structured: ["Saving failed"] }

const holdersOf = (error) => [
  { error },
  [error],
  Option.some(error),
  (All.Result?.fail ?? All.Either.left)(error),
  Exit.fail(error),
  HashSet.make(error)
]

describe("an error's contexts, stack and cause", () => {
  it.each(Object.entries(loggers))("are shown by the %s logger", async (name, logger) => {
    const error = failedSaving()
    expectPrivateTexts(await printedBy(logger, Effect.logError("failed", Cause.fail(error))))
    const annotated = Effect.annotateLogs(Effect.logError("failed"), { error })
    for (const log of [Effect.logError(error), Effect.logError("failed", error), annotated]) {
      const text = await printedBy(logger, log)
      if (name in shownOfBareError) for (const each of shownOfBareError[name]) expect(text).toContain(each)
      else expectPrivateTexts(text)
    }
  })

  it("are shown by the console and by Cause.pretty", () => {
    expectPrivateTexts(inspect(failedSaving()))
    expectPrivateTexts(Cause.pretty(Cause.fail(failedSaving()), { renderErrorCause: true }))
    const conflict = Effect.runSyncExit(withContext(Effect.withSpan(Effect.fail(new Errors.Conflict()), "job"), "a"))
    expect(Cause.pretty(conflict.cause)).toMatch(/^Conflict: Conflict\n {4}\[context\]: a\n {4}at job/)
  })

  it("are in no JSON, also of a value that holds the error", () => {
    const error = failedSaving()
    const encoded = Schema.encodeSync(Errors.Internal)(error)
    for (const value of [error, ...holdersOf(error), error.toJSON(), { ...error }, encoded]) {
      expect(JSON.stringify(value)).toContain("Saving failed")
      expect(JSON.stringify(value)).not.toMatch(/s3cr3t|job 42|failedSaving/)
    }
    expect(inspect(error.toJSON())).not.toContain(secret)
  })

  it("are not in what Schema.Defect encodes of a value that holds the error", () => {
    const encode = Schema.encodeSync(version === 3 ? Schema.Defect : Schema.Defect())
    const holders = holdersOf(failedSaving())
    for (const defect of [...holders, new Error("Saving failed", { cause: holders })]) {
      const text = JSON.stringify(encode(defect))
      expect(text).toContain("Saving failed")
      expect(text).not.toMatch(/s3cr3t|job 42|failedSaving/)
    }
  })

  it("keep the contexts and the stack out of a string, and out of the message of a schema that refuses the error", () => {
    const error = failedSaving()
    const decode = Schema.decodeUnknownSync(Schema.String)
    for (const value of [error, ...holdersOf(error)]) {
      expect(String(value)).not.toMatch(/job 42|failedSaving/)
      expect(All.Inspectable.toStringUnknown(value)).not.toMatch(/s3cr3t|job 42|failedSaving/)
      expect(() => decode(value, { reportInput: true })).toThrow(/^(?![^]*(job 42|failedSaving))Expected string/)
    }
    expect(String(error)).toBe("Internal: Saving failed")
  })

  it.each(Object.entries(loggers))("do not stop the %s logger if the causes form a circle", async (_, logger) => {
    const cause = Object.assign(new Error("circle"), { size: 1n })
    const error = new Errors.Internal("Saving failed", { cause })
    cause.cause = error
    expect(await printedBy(logger, Effect.logError(error))).toContain("Saving failed")
  })

  it("has each context once and on one line, and leaves the wrapped error alone", () => {
    const error = new Errors.NotFound("No\nsuch row")
    const wrapped = wrap(error, "a\n    at forged")
    wrapped.stack += "\n    at added"
    expect(ApiError.update(wrap(wrapped, "b"), { details: [{ code: "c" }] }).stack).toBe(
      "NotFound: No\nsuch row\n    [context]: b: a\\n    at forged\n    at added"
    )
    expect(error.stack).toBe("NotFound: No\nsuch row")
  })
})

describe("logFailure", () => {
  const run = async (effect) => {
    const lines = []
    const structured = version === 3 ? Logger.structuredLogger : Logger.formatStructured
    const logger = Logger.map(structured, ({ logLevel, level = logLevel, ...line }) => lines.push({ level, ...line }))
    return { exit: await effect.pipe(withLogger(logger), Effect.runPromiseExit), lines }
  }

  it.each([
    [new Errors.Conflict("Taken"), "WARN", "Failed with 409 CONFLICT: job: Taken"],
    [new Errors.Unavailable({ cause: "down" }), "ERROR", "Failed with 503 UNAVAILABLE: job: Service Unavailable: down"],
    [new Error("a\nb"), "ERROR", "Failed with 500 UNKNOWN: job: a\\nb"]
  ])("writes one line for %s", async (error, level, message) => {
    const { lines } = await run(logFailure(withContext(Effect.fail(error), "job")))
    const { status, code, category } = ApiError.fromCause(Cause.fail(error))
    expect(lines).toMatchObject([{ level, message, annotations: { status, code, category } }])
    expect(lines[0].cause).toContain(`${error.name}: `)
  })

  it("has the plain fields of a foreign error without a message, and no credentials", async () => {
    class NoRow extends All.Data.TaggedError("NoRow") {}
    const error = new NoRow({
      id: 7,
      where: { urls: [`https://example.com/?key=${secret}`] },
      session: new (class {
        token = secret
      })(),
      cause: "gone"
    })
    const { lines } = await run(logFailure(Effect.fail(error)))
    expect(lines[0].message).toMatch(/: NoRow {"id":7,"where":{"urls":\["https:.*"session":"\[object]"}: gone$/)
    expect(JSON.stringify(lines)).not.toContain(secret)
    expect(ApiError.describe(new NoRow())).toBe("NoRow")
  })

  it("has a defect's contexts, also after orDie, and lets the effect end as it would have", async () => {
    const defect = new Error("boom")
    const { exit, lines } = await run(
      Effect.die(defect).pipe(withContext("row"), Effect.orDie, withContext("job"), Effect.orDie, logFailure)
    )
    expect(lines.map(({ message }) => message)).toEqual(["Failed with 500 UNKNOWN: job: row: boom"])
    expect(Cause.squash(exit.cause)).toBe(defect)
    const error = new Errors.Conflict()
    expect((await run(Effect.flip(logFailure(Effect.fail(error))))).exit.value).toBe(error)
  })

  it("is silent on a success and an interruption, but not on a finalizer that dies in one", async () => {
    expect(await run(logFailure(Effect.succeed(1)))).toEqual({ exit: Exit.succeed(1), lines: [] })
    const stop = (effect) =>
      Effect.gen(function* () {
        const fiber = yield* (Effect.forkChild ?? Effect.fork)(logFailure(effect))
        yield* Effect.sleep(1)
        yield* Fiber.interrupt(fiber)
      })
    expect((await run(stop(Effect.never))).lines).toEqual([])
    expect((await run(stop(Effect.ensuring(Effect.never, Effect.die("stuck"))))).lines).toMatchObject([
      { message: "Failed with 500 UNKNOWN: stuck" }
    ])
  })

  it("keeps a URL's query out of the line, also in a context and behind runPromise", async () => {
    const url = `https://example.com/pay?key=${secret}`
    const inner = withContext(Effect.fail(new Errors.Conflict({ cause: new Error(url) })), `calling ${url}`)
    for (const effect of [inner, Effect.tryPromise(() => Effect.runPromise(inner))]) {
      const { lines } = await run(logFailure(effect))
      expect(lines[0].message).toMatch(/^Failed with 409 CONFLICT: .*calling https:\/\/example.com\/pay/)
      expect(JSON.stringify(lines)).not.toContain(secret)
    }
  })
})

it("gives a logger of the user's nothing that logFailure has redacted", async () => {
  const error = new Errors.Internal({ cause: new Error(`https://example.com/pay?key=${secret}`) })
  let text = ""
  const logger = Logger.make(
    ({ cause }) => (text += All.Inspectable.toStringUnknown([cause, Cause.squash(cause), inspect(Cause.squash(cause))]))
  )
  await Effect.fail(error).pipe(logFailure, withLogger(logger), Effect.runPromiseExit)
  expect(text).toContain("https://example.com/pay")
  expect(text).not.toContain(secret)
})

describe("Equal", () => {
  const fields = { at: Schemas.date, tags: Schema.Array(Schema.String), bytes: Schema.Uint8ArrayFromBase64 }
  class Late extends ApiError.define()("Late", { kind: "Unavailable", fields }) {}
  const args = () => ({
    at: new Date(5),
    tags: ["a"],
    bytes: Uint8Array.of(1),
    message: "Too late",
    details: [{ field: "at", meta: { limits: [1] } }],
    retryAfter: "2 seconds"
  })

  it("holds between errors with equal public members, however they came about", () => {
    const made = new Late(args())
    const decoded = Wire.decode(Wire.encode(made, { format: Format.problem() }), { errors: [Late] })
    const all = [
      made,
      new Late({ ...args(), cause: new Error("other") }),
      wrap(made, "context"),
      wrap(new Late({ ...args(), details: [] }), "context", args().details),
      ApiError.combine(made, new Errors.NotFound()),
      decoded,
      ApiError.forward(decoded),
      Schema.decodeSync(Late)(Schema.encodeSync(Late)(decoded)),
      Effect.runSync(Effect.flip(Effect.withSpan(Effect.fail(made), "span")))
    ]
    for (const each of all)
      expect([Equal.equals(each, made), Equal.equals(made, each), Hash.hash(each)]).toEqual([
        true,
        true,
        Hash.hash(made)
      ])
    expect(HashSet.size(HashSet.fromIterable(all))).toBe(1)
    expect(Equal.equals(Exit.fail(decoded), Exit.fail(made))).toBe(true)
  })

  it.each([
    { at: new Date(6) },
    { tags: ["b"] },
    { bytes: Uint8Array.of(2) },
    { message: "Other" },
    { details: [{ field: "at", meta: { limits: [2] } }] },
    { retryAfter: "3 seconds" }
  ])("fails if they differ in %o", (change) => {
    expect(Equal.equals(new Late(args()), new Late({ ...args(), ...change }))).toBe(false)
  })

  it("fails for another class, another status, or a look-alike", () => {
    const error = new Errors.BadRequest("No")
    const teapot = ApiError.update(Wire.decode({ status: 418, headers: {}, body: "" }), { message: "No" })
    expect({ ...teapot }).toEqual({ ...error })
    for (const other of [new Errors.Required("No"), teapot, { ...error }])
      expect(Equal.equals(error, other)).toBe(false)
  })

  it("spreads errors that differ only in a field over hashes", () => {
    const errors = Array.from({ length: 50 }, (_, n) => new EmailTaken({ email: `${n}@example.com` }))
    expect(new Set(errors.map((error) => Hash.hash(error))).size).toBe(50)
  })
})

describe("what runPromise rejects with", () => {
  const caught = (effect) => Effect.runPromise(effect).catch((rejection) => rejection)
  const taken = new EmailTaken({ email: "a@b.c", details: [{ field: "email", reason: "In use" }, { reason: "Sorry" }] })

  it.each(
    Object.entries({
      "as it is": () => caught(Effect.fail(taken)),
      "from a span": () => caught(Effect.withSpan(Effect.fail(taken), "span")),
      "from runSync": async () => Effect.runSync(Effect.fail(taken)),
      "of a second run": async () => caught(Effect.fail(await caught(Effect.fail(taken))))
    })
  )("stands for the error, %s", async (_, make) => {
    const u = await make().catch((thrown) => thrown)
    expect([ApiError.is(u, "Conflict"), ApiError.details(u)]).toEqual([true, taken.details])
    expect(Option.getOrThrow(ApiError.find(u))).toBe(taken)
    expect(ApiError.match(u, { Conflict: (error) => error.email, orElse: () => "other" })).toBe("a@b.c")
    expect([ApiError.describe(u), Wire.encode(u)]).toEqual([taken.message, Wire.encode(taken)])
    expect(Effect.runSync(assertFailure(Effect.fail(u), EmailTaken))).toBe(taken)
    expect([fieldErrors(u), formErrors(u)]).toEqual([{ email: ["In use"] }, ["Sorry"]])
  })

  it("is looked through further down a chain", async () => {
    const inner = withContext(Effect.fail(taken), "inner")
    const outer = await caught(
      withContext(Effect.tryPromise({ try: () => Effect.runPromise(inner), catch: (u) => u }), "outer")
    )
    expect(ApiError.describe(outer)).toBe(`outer: inner: ${taken.message}`)
    expect(Wire.encode(new Error("failed", { cause: outer }))).toEqual(Wire.encode(taken))
  })

  it("is answered as a timeout, another service's error, or by map", async () => {
    const timeout = await caught(Effect.timeout(Effect.never, 1))
    const upstream = await caught(Effect.fail(Wire.decode(Wire.encode(taken))))
    const map = (u) => (u === "gone" ? new Errors.Removed() : undefined)
    const all = [
      Cause.fail(timeout),
      Cause.die(timeout),
      Cause.fail(upstream),
      Cause.fail(await caught(Effect.fail("gone")))
    ]
    expect(all.map((cause) => ApiError.fromCause(cause, { map }).status)).toEqual([504, 504, 502, 410])
    expect(ApiError.fromCause(Cause.die(await caught(Effect.fail(taken)))).status).toBe(500)
  })

  it.runIf(version === 3)("keeps the whole Cause on Effect 3, so a defect is still a crash", async () => {
    const died = await caught(Effect.die(taken))
    const beside = await caught(Effect.failCause(causes.both(Cause.fail(taken), Cause.die("boom"))))
    for (const u of [died, beside, new Error("failed", { cause: died }), wrap(beside, "job")])
      expect(Wire.encode(u).status).toBe(500)
    expect(ApiError.describe(beside)).toBe(`${taken.message}; boom`)
  })
})
