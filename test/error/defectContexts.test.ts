import { causes, version } from "#harness"
import { Cause, Effect, Exit } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { channels } from "./channels.js"

const { withContext } = ApiError

const died = Effect.runSyncExit(Effect.withSpan(Effect.die("broken"), "job"))
const firstOf = ({ cause }) => cause.reasons?.[0] ?? cause
const keepsDies = version === 3 || firstOf(Effect.runSyncExit(Effect.withSpan(died, "call"))) === firstOf(died)

const defects = Object.entries({
  "an Error": new Error("broken"),
  "a frozen Error": Object.freeze(new Error("broken")),
  "a string": "broken",
  "one of our errors": new Errors.NotFound("broken")
})

const throwing = (defect) =>
  Effect.sync(() => {
    throw defect
  })

/** What a crash reporter does. */
const dieAgain = (effect) => Effect.flatMap(Effect.exit(effect), (exit) => Effect.die(Cause.squash(exit.cause)))

const textsOf = (lines) => lines().map((line) => line.replace(/^.*? UNKNOWN: /, ""))

it.each([...defects, ["undefined", undefined]])("leaves %s the defect that it was", (_, defect) => {
  const keys = Reflect.ownKeys(Object(defect))
  const exit = Effect.runSyncExit(Effect.die(defect).pipe(withContext("inner"), withContext("outer")))
  expect(exit).toStrictEqual(Exit.die(defect))
  expect(Cause.squash(exit.cause)).toBe(defect)
  expect(Reflect.ownKeys(Object(defect))).toEqual(keys)
})

describe.each(channels)("the log line of %s", (_, open) => {
  const logOf = async (effect) => {
    const { ask, lines } = await open([Errors.NotFound], effect)
    expect(await ask()).not.toMatch(/inner|outer|broken|hint/)
    return textsOf(lines)
  }

  it.each(defects)("has each context of %s, whatever lies between them", async (_, defect) => {
    const inChild = (effect) => Effect.all([effect, Effect.void], { concurrency: 2 })
    for (const between of [(effect) => effect, Effect.orDie, Effect.withSpan("step"), dieAgain, inChild]) {
      const effect = throwing(defect).pipe(
        withContext("inner", [{ code: "hint" }]),
        between,
        withContext("outer"),
        between
      )
      expect(await logOf(effect)).toEqual(["outer: inner: broken"])
    }
  })

  it.each(defects)("has only its own request's contexts when %s is shared", async (_, defect) => {
    const shared = Effect.die(defect)
    let count = 0
    const effect = Effect.suspend(() => {
      const id = count++
      if (id === 3) return shared
      return shared.pipe(
        withContext(`inner ${id}`),
        Effect.ensuring(Effect.sleep(10)),
        Effect.orDie,
        withContext(`outer ${id}`)
      )
    })
    const { ask, lines } = await open([Errors.NotFound], effect)
    await Promise.all([ask(), ask(), ask()])
    await ask()
    expect(textsOf(lines).sort()).toEqual(["broken", ...[0, 1, 2].map((id) => `outer ${id}: inner ${id}: broken`)])
  })

  it("has no context of an attempt that the handler recovered from", async () => {
    const attempt = (name) => withContext(Effect.die("broken"), name)
    expect(await logOf(Effect.andThen(Effect.exit(attempt("first")), attempt("second")))).toEqual(["second: broken"])
  })

  it("has the contexts from before and after orDie, and from outside the request", async () => {
    const failed = Effect.fail("broken").pipe(withContext("inner"), Effect.orDie, withContext("outer"))
    expect(await logOf(failed)).toEqual(["outer: inner: broken"])
    // Early releases of Effect 4 make a new Die when an Exit is run again inside a span, as that of an RPC is.
    if (!keepsDies) return
    const ofWorker = Effect.runSyncExit(withContext(Effect.withSpan(Effect.die("broken"), "job"), "inner"))
    expect(await logOf(withContext(ofWorker, "outer"))).toEqual(["outer: inner: broken"])
  })
})

it("gives a failure and a defect beside it the context, as text and without a URL's query", async () => {
  const both = Effect.failCause(causes.both(Cause.fail(new Errors.NotFound()), Cause.die("broken")))
  const { ask, lines } = await channels[0][1](
    [Errors.NotFound],
    withContext(both, "get https://a.example/?key=k3y \nx")
  )
  await ask()
  expect(lines()[0]).toMatch(/get .*\\nx: Not Found; get .*\\nx: broken$/)
  expect(lines()[0]).not.toContain("k3y")
})
