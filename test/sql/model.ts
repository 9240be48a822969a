// Runs random trees of effects on a database, and compares its rows with what each effect reported.
import { resolver } from "#harness-sql"
import { Effect, Exit } from "effect"
import { Errors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import fc from "fast-check"
import { expect } from "vitest"
import { ids, insert, query, together } from "./database.js"

const leaf = (type, weight) => ({ arbitrary: fc.constant({ type }), weight })

const { root } = fc.letrec((tie) => {
  const around = (type, weight) => ({ arbitrary: fc.record({ type: fc.constant(type), body: tie("steps") }), weight })
  const timed = (type) => ({ type: fc.constant(type), ticks: fc.nat(12) })
  return {
    leaf: fc.oneof(
      leaf("write", 14),
      leaf("read", 1),
      leaf("request", 2),
      leaf("violation", 1),
      leaf("fail", 1),
      leaf("die", 1),
      {
        arbitrary: fc.record(timed("pause")),
        weight: 3
      }
    ),
    steps: fc.record({
      type: fc.constantFrom("sequence", "sequence", "parallel", "batched"),
      steps: fc.array(tie("node"), { minLength: 1, maxLength: 3 })
    }),
    node: fc.oneof(
      { maxDepth: 3, depthSize: "max" },
      { arbitrary: tie("leaf"), weight: 10 },
      around("transaction", 2),
      around("recovered", 5),
      around("readOnly", 2),
      around("swallowed", 1),
      { arbitrary: fc.record({ ...timed("interrupted"), body: tie("steps") }), weight: 2 }
    ),
    root: fc.array(fc.record({ type: fc.constant("recovered"), body: tie("steps") }), { minLength: 1, maxLength: 2 })
  }
})

const pause = (ticks) =>
  Effect.promise(async () => {
    for (let tick = 0; tick < ticks; tick++) await new Promise((done) => setImmediate(done))
  })

const echo = resolver((_, all) => Effect.succeed(all))

const reportOf = (exit) =>
  Exit.isSuccess(exit) ? "success" : (Exit.hasInterrupts ?? Exit.isInterrupted)(exit) ? "interrupted" : "failure"

/** The effect of some trees, and the records in which it notes what each statement and transaction reported. */
const interpret = (trees, { interruptsStatements }) => {
  const [writes, transactions] = [[], []]
  const noting = (record, name, effect) =>
    Effect.onExit(effect, (exit) => Effect.sync(() => void (record[name] = reportOf(exit))))

  const statement = (effect, record, around) =>
    Effect.onError(
      interruptsStatements
        ? noting(record, "report", effect)
        : Effect.uninterruptible(noting(record, "report", effect)),
      () => Effect.sync(() => around.forEach((each) => (each.disturbed = true)))
    )

  const enclosed = (name, body, around) => {
    const record = { name, around }
    transactions.push(record)
    const whole = SqlErrors[name](noting(record, "body", effectOf(body, [...around, record])))
    // Effect 3 does not wait for the sides of a race that is itself interrupted, so one can outlive its transaction.
    const outlived = Effect.sync(() => (record.disturbed ||= around.some((each) => each.body !== undefined)))
    return noting(record, "report", Effect.ensuring(whole, outlived))
  }

  const effectOf = (node, around) => {
    switch (node.type) {
      case "write": {
        const write = { id: writes.length + 1, around }
        writes.push(write)
        return statement(insert(write.id), write, around)
      }
      case "read":
        return statement(ids, {}, around)
      case "request":
        return Effect.flatMap(echo, (ask) => ask(1))
      case "violation":
        return statement(insert(0, "NULL"), {}, around)
      case "fail":
        return Effect.fail(new Errors.Conflict())
      case "die":
        return Effect.die("a defect")
      case "pause":
        return pause(node.ticks)
      case "sequence":
        return Effect.all(node.steps.map((step) => effectOf(step, around)))
      case "parallel":
        return together(...node.steps.map((step) => effectOf(step, around)))
      case "batched":
        return Effect.all(
          node.steps.map((step) => effectOf(step, around)),
          { concurrency: "unbounded", batching: true }
        )
      case "transaction":
      case "readOnly":
        return enclosed(node.type, node.body, around)
      case "recovered":
        return Effect.exit(enclosed("transaction", node.body, around))
      case "swallowed":
        return Effect.exit(effectOf(node.body, around))
      case "interrupted":
        return Effect.raceFirst(Effect.exit(enclosed("transaction", node.body, around)), pause(node.ticks))
    }
  }
  return { effect: together(...trees.map((tree) => effectOf(tree, []))), writes, transactions }
}

export const checkModel = async (db, { runs, interruptsStatements = true }) => {
  const seen = { stored: 0, undone: 0, keptBesideUndone: 0, interrupted: 0 }
  const property = fc.asyncProperty(root, async (trees) => {
    await db.run(query("DELETE FROM people"))
    const { effect, writes, transactions } = interpret(trees, { interruptsStatements })
    await db.run(effect)
    const stored = await db.run(ids)

    const isKept = ({ report, around }) => report === "success" && around.every((each) => each.report === "success")
    // A statement that is interrupted on its way to the database has reported nothing.
    const isOpen = ({ report, around }) => report === "interrupted" && around.every((each) => each.report === "success")
    const settled = writes.filter((write) => !isOpen(write))
    expect(settled.filter(({ id }) => stored.includes(id))).toEqual(settled.filter(isKept))

    const written = writes.filter(({ report }) => report === "success")
    expect(written.filter(({ around }) => around.some(({ name }) => name === "readOnly"))).toEqual([])
    // Failing every transaction would satisfy the rest.
    const wanted = transactions.filter(({ around }) => around.every((each) => each.report === "success"))
    expect(
      wanted.filter(({ body, report, disturbed }) => body === "success" && report === "failure" && !disturbed)
    ).toEqual([])

    const undone = written.filter((write) => !isKept(write))
    seen.stored += stored.length
    seen.undone += undone.length
    seen.keptBesideUndone += undone.filter(({ around }) => around[0].report === "success").length
    seen.interrupted += transactions.filter(({ report }) => report === "interrupted").length
  })
  await fc.assert(property, { seed: Number(process.env.SEED ?? 12), numRuns: runs })
  for (const [name, count] of Object.entries(seen)) expect(count, name).toBeGreaterThan(runs / 20)
}
