// The programs of differential.ts. Each runs on the dialects in `on` and on the `version` of Effect, or else on all.
import { fork } from "#harness"
import { BeginTransaction, libsql, Migrator, repository, resolver } from "#harness-sql"
import { Effect, Fiber, FiberRef } from "effect"
import { Errors } from "effect-errdetail"
import { expect } from "vitest"
import { ids, insert, outcome, query, signal, together, unprepared } from "./database.js"

const refuse = Effect.fail(new Errors.Conflict())
const steps = (...effects) => Effect.map(Effect.all(effects), (values) => values.at(-1))
const caught = (effect) => Effect.catchTag(effect, "Conflict", () => Effect.succeed("caught"))
const first = (text) => Effect.map(query(text), ([row]) => ({ ...row }))

const migrate = (migrations) => {
  const all = Object.entries(migrations).map(([name, effect], index) => [index + 1, name, Effect.succeed(effect)])
  const run = Migrator.make({})({ table: "migrations", loader: Effect.succeed(all) })
  return steps(
    ...["migrations", "extra"].map((table) => query(`DROP TABLE IF EXISTS ${table}`)),
    Effect.map(run, (done) => done.length)
  )
}

const insertAll = resolver((sql, all) =>
  Effect.as(sql`INSERT INTO people ${sql.insert(all.map((id) => ({ id, email: String(id) })))}`, all)
)
const countAll = resolver((sql, all) => Effect.map(sql`SELECT id FROM people`, (rows) => all.map(() => rows.length)))
const batched = (all, f, options = {}) => Effect.forEach(all, f, { batching: true, ...options })

const basics = [
  { name: "a write", run: (t) => t.transaction(steps(insert(1), ids)), gives: { result: [1], rows: [1] } },
  {
    name: "a failure",
    run: (t) => t.transaction(steps(insert(1), refuse)),
    gives: { result: "failure Conflict", rows: [] }
  },
  {
    name: "a defect",
    run: (t) => t.transaction(steps(insert(1), t.transaction(Effect.die("bug")))),
    gives: { result: "defect bug", rows: [] }
  },
  {
    name: "a duplicate",
    run: (t) => t.transaction(steps(insert(1), insert(1))),
    gives: { result: "failure AlreadyExists", rows: [] }
  },
  {
    name: "nested transactions, of which some fail",
    run: ({ transaction }) =>
      transaction(
        steps(
          transaction(insert(1)),
          caught(transaction(steps(insert(2), transaction(insert(3)), refuse))),
          transaction(steps(insert(4), outcome(transaction(steps(insert(5), insert(1)))), insert(6)))
        )
      ).pipe(Effect.asVoid),
    gives: { rows: [1, 4, 6] }
  },
  {
    name: "savepoints of its own",
    run: (t) =>
      t.transaction(
        steps(unprepared("SAVEPOINT a"), t.transaction(insert(1)), unprepared("ROLLBACK TO SAVEPOINT a"), insert(2))
      ),
    gives: { rows: [2] }
  },
  {
    name: "a string that looks like a script",
    run: (t) => t.transaction(insert(1, "'a''; COMMIT; --'")),
    gives: { rows: [1] }
  },
  {
    name: "a read beside a slow nested transaction that fails",
    waits: true,
    run: (t) => {
      const [begun, read] = [signal(), signal()]
      const slow = caught(t.transaction(steps(insert(1), begun.give, read.wait, refuse)))
      return t.transaction(steps(together(slow, steps(begun.wait, ids, read.give)), insert(2)))
    },
    gives: { rows: [2] }
  },
  {
    name: "a nested transaction that waits for a write of the platform's transaction around it",
    waits: true,
    run: (t) => {
      const [begun, done] = [signal(), signal()]
      const nested = t.transaction(steps(insert(1), begun.give, done.wait))
      return Effect.asVoid(
        t.sql.withTransaction(together(nested, steps(begun.wait, Effect.uninterruptible(insert(2)), done.give)))
      )
    },
    gives: { rows: [1, 2] }
  },
  {
    name: "two nested transactions that wait for each other",
    waits: true,
    // On Effect 4, `sql.withTransaction` itself opens one at a time.
    version: 3,
    on: ["sqlite"],
    run: (t) => {
      const written = { 1: signal(), 2: signal() }
      const side = (mine, theirs) => t.transaction(steps(insert(mine), written[mine].give, written[theirs].wait))
      return Effect.asVoid(t.transaction(together(side(1, 2), side(2, 1))))
    },
    gives: { rows: [1, 2] }
  },
  {
    name: "a fiber that a nested transaction forks and the outer one joins",
    version: 3,
    run: (t) => t.transaction(Effect.flatMap(t.transaction(fork(Effect.delay(insert(1), 20))), Fiber.join)),
    gives: { rows: [1] }
  },
  {
    name: "a FiberRef that a nested transaction sets before it fails",
    version: 3,
    run: (t) => {
      const ref = FiberRef.unsafeMake("before")
      return t.transaction(steps(caught(t.transaction(steps(FiberRef.set(ref, "after"), refuse))), FiberRef.get(ref)))
    },
    gives: { result: "after" }
  }
]

const reading = [
  { name: "readOnly", run: (t) => steps(insert(1), t.readOnly(t.readOnly(ids))), gives: { result: [1] } },
  {
    name: "a write after a nested readOnly that succeeds, and one that fails",
    on: ["pg", "sqlite"],
    run: (t) => t.transaction(steps(t.readOnly(ids), insert(1), outcome(t.readOnly(query("SELEC"))), insert(2))),
    gives: { rows: [1, 2] }
  },
  {
    name: "a failed read that readOnly catches",
    version: 3,
    run: (t) => t.readOnly(outcome(query("SELEC"))),
    gives: { result: "SqlError" }
  },
  {
    name: "afterCommit",
    needs: (sql) => sql.afterCommit,
    run: ({ transaction, readOnly, sql, note, db }) => {
      const after = (name) => sql.afterCommit(Effect.orDie(note(name)))
      const inner = db.dialect === "mysql" ? transaction : readOnly
      return steps(
        readOnly(after("read")),
        caught(readOnly(steps(after("failed"), refuse))),
        transaction(steps(inner(after("inner")), caught(transaction(steps(after("undone"), refuse))), insert(1)))
      )
    },
    gives: {
      callbacks: [
        ["read", []],
        ["inner", [1]]
      ]
    }
  }
]

const libraries = [
  {
    name: "a repository",
    run: (t) =>
      Effect.flatMap(repository, (people) =>
        t.transaction(
          steps(
            people.insertVoid({ id: 1, email: "a" }),
            caught(t.transaction(steps(people.delete(1), refuse))),
            t.transaction(people.updateVoid({ id: 1, email: "b" })),
            first("SELECT email FROM people")
          )
        )
      ),
    gives: { result: { email: "b" }, rows: [1] }
  },
  ...[{}, { concurrency: 2 }, { concurrency: "unbounded" }].map((options) => ({
    name: `a resolver in each nested transaction of a batch, with ${JSON.stringify(options)}`,
    run: (t) =>
      Effect.flatMap(insertAll, (add) =>
        t.transaction(batched([1, 2, 3], (id) => t.transaction(steps(add(id), add(id + 10))), options))
      ),
    gives: { result: [11, 12, 13], rows: [1, 2, 3, 11, 12, 13] }
  })),
  {
    name: "a resolver in a nested transaction, and a statement and a request beside it",
    run: (t) =>
      Effect.flatMap(insertAll, (add) =>
        t.transaction(batched([t.transaction(add(1)), Effect.as(insert(2), 2), add(3)], (each) => each))
      ),
    gives: { result: [1, 2, 3], rows: [1, 2, 3] }
  },
  {
    name: "a batch inside a nested transaction that fails",
    run: (t) =>
      Effect.flatMap(insertAll, (add) =>
        t.transaction(steps(caught(t.transaction(steps(batched([1, 2], add), refuse))), add(3)))
      ),
    gives: { rows: [3] }
  },
  {
    name: "a cached request that a nested transaction shares with the batch around it",
    version: 3,
    run: (t) =>
      Effect.flatMap(countAll, (count) => t.transaction(batched(sharing(t, count), (each) => each))).pipe(
        Effect.withRequestCaching(true)
      ),
    gives: { result: [0, 0] }
  },
  {
    name: "migrations that seed in transactions between their DDL",
    run: ({ transaction }) =>
      migrate({
        "1_seed": transaction(insert(1)),
        "2_table": query("CREATE TABLE extra (id INT)"),
        "3_seed": transaction(steps(insert(2), transaction(insert(3)))),
        "4_column": query("ALTER TABLE extra ADD name TEXT")
      }),
    // The platform's RELEASE finds no savepoint once MySQL has committed for the DDL.
    needs: (sql) =>
      sql.transactionService === undefined || sql.onDialectOrElse({ mysql: () => false, orElse: () => true }),
    gives: { result: 4, rows: [1, 2, 3] }
  },
  {
    name: "a migration with DDL after one that seeds",
    run: (t) => migrate({ "1_seed": t.transaction(insert(1)), "2_table": query("CREATE TABLE extra (id INT)") }),
    gives: { result: 2, rows: [1] }
  }
]

/** The same request from outside and from inside a nested transaction. It is new each time, as the cache is global. */
const sharing = (t, count, key = Math.random()) => [count(key), t.transaction(count(key))]

const held = first(`SELECT (SELECT count(*)::int FROM pg_locks WHERE locktype = 'advisory') AS locks,
  current_setting('app.region', true) AS region, current_setting('transaction_read_only') AS read_only`)
const take = steps(query("SELECT pg_advisory_xact_lock(1)"), query("SELECT set_config('app.region', 'north', true)"))

const postgres = [
  {
    name: "the lock and the setting of a nested readOnly",
    run: (t) => t.transaction(steps(t.transaction(t.readOnly(t.readOnly(take))), insert(1), held)),
    gives: { result: { locks: 1, region: "north", read_only: "off" }, rows: [1] }
  },
  {
    name: "the same inside the platform's transaction",
    run: (t) => t.sql.withTransaction(steps(t.readOnly(take), insert(1), held)),
    gives: { result: { locks: 1, region: "north", read_only: "off" }, rows: [1] }
  },
  {
    name: "the lock of a nested readOnly that fails",
    run: (t) => t.transaction(steps(caught(t.readOnly(steps(take, refuse))), held)),
    gives: { result: { locks: 0, read_only: "off" } }
  },
  {
    name: "a session's setting from readOnly",
    run: (t) => {
      const name = `kept ${Math.random()}`
      const sessions = first(`SELECT count(*)::int AS n FROM pg_stat_activity WHERE application_name = '${name}'`)
      return steps(t.readOnly(query(`SET application_name = '${name}'`)), sessions)
    },
    gives: { result: { n: 1 } }
  },
  {
    name: "an isolation level in readOnly",
    run: (t) =>
      t.readOnly(steps(query("SET TRANSACTION ISOLATION LEVEL SERIALIZABLE"), first("SHOW transaction_isolation"))),
    gives: { result: { transaction_isolation: "serializable" } }
  },
  {
    name: "BeginTransaction for readOnly",
    needs: () => BeginTransaction,
    run: (t) =>
      t
        .readOnly(first("SHOW transaction_isolation"))
        .pipe(Effect.provideService(BeginTransaction, "BEGIN ISOLATION LEVEL REPEATABLE READ")),
    gives: { result: { transaction_isolation: "repeatable read" } }
  },
  {
    name: "a script whose functions have bodies",
    version: 3,
    run: (t) =>
      t.transaction(
        steps(
          query(`CREATE OR REPLACE PROCEDURE p() LANGUAGE plpgsql AS $body$ BEGIN PERFORM 1; COMMIT; END $body$;
            CREATE OR REPLACE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1; END;
            /* a /* nested */ comment; COMMIT */ INSERT INTO people VALUES (f(), E'\\'; COMMIT')`),
          ids
        )
      ),
    gives: { result: [1] }
  }
].map((program) => ({ ...program, on: ["pg"] }))

const rowCount = first("SELECT ROW_COUNT() AS n")
const temporary = (effect) =>
  steps(
    query("CREATE TEMPORARY TABLE scratch (id INT)"),
    Effect.ensuring(effect, Effect.orDie(query("DROP TEMPORARY TABLE scratch")))
  )
const statementsSoFar = Effect.map(unprepared("SHOW SESSION STATUS LIKE 'Questions'"), ([row]) => Number(row.Value))

const mysql = [
  ...Object.entries({
    "a nested transaction": (t) => t.transaction(insert(1)),
    "a nested transaction that fails": (t) => caught(t.transaction(steps(insert(1), refuse))),
    "a procedure": () => unprepared("CALL adds_two()"),
    "a procedure in a nested transaction": (t) => t.transaction(unprepared("CALL adds_two()")),
    "a script": () => unprepared("DO 0; INSERT INTO people VALUES (1, '1')"),
    "a failure": () => outcome(insert(1, "NULL"))
  }).map(([name, before]) => ({
    name: `ROW_COUNT() after ${name}`,
    run: (t) => t.transaction(steps(before(t), rowCount)),
    gives: { result: { n: expect.any(Number) } }
  })),
  {
    name: "ROW_COUNT() in a write",
    run: (t) =>
      t.transaction(steps(unprepared("CALL adds_two()"), query("INSERT INTO people VALUES (ROW_COUNT(), 'n')"))),
    gives: { rows: [2, 8, 9] }
  },
  {
    name: "the warnings of a failure",
    run: (t) => t.transaction(steps(insert(1), outcome(insert(1)), unprepared("SHOW WARNINGS"))),
    gives: { result: [{ Code: 1062 }] }
  },
  {
    name: "the number of statements that the server gets",
    run: (t) => {
      const work = steps(insert(1), t.transaction(steps(query("SET @a = 1"), t.transaction(insert(2)), ids)), ids)
      return t.transaction(
        Effect.map(Effect.all([statementsSoFar, work, statementsSoFar]), ([from, , to]) => to - from)
      )
    },
    gives: { rows: [1, 2] }
  },
  {
    name: "a nested failure after a temporary table",
    run: (t) => t.transaction(temporary(steps(caught(t.transaction(steps(insert(1), refuse))), insert(2)))),
    gives: { rows: [2] }
  },
  {
    name: "a temporary table in a nested failure",
    run: (t) => t.transaction(steps(caught(t.transaction(temporary(steps(insert(1), refuse)))), insert(2))),
    gives: { rows: [2] }
  },
  {
    name: "a temporary table in a failure",
    run: (t) => t.transaction(temporary(steps(insert(1), refuse))),
    gives: { result: "failure Conflict", rows: [] }
  },
  {
    name: "a nested failure after a write to MyISAM",
    run: (t) =>
      t.transaction(
        steps(query("INSERT INTO plain VALUES (1)"), caught(t.transaction(steps(insert(1), refuse))), insert(2))
      ),
    gives: { rows: [2] }
  },
  ...[
    ["SET TRANSACTION ISOLATION LEVEL READ COMMITTED", [1, 2]],
    ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", [1]],
    ["START TRANSACTION WITH CONSISTENT SNAPSHOT", []]
  ].map(([begin, result]) => ({
    name: `readOnly after ${begin}`,
    needs: () => BeginTransaction,
    run: (t) => {
      const elsewhere = (id) => Effect.promise(() => t.db.run(insert(id)))
      return Effect.provideService(t.readOnly(steps(elsewhere(1), ids, elsewhere(2), ids)), BeginTransaction, begin)
    },
    gives: { result }
  }))
].map((program) => ({ ...program, on: ["mysql"] }))

const sqlite = [
  {
    name: "changes() after a nested transaction",
    run: (t) => t.transaction(steps(t.transaction(insert(1)), t.readOnly(ids), first("SELECT changes() AS n"))),
    gives: { result: { n: 1 } }
  },
  {
    name: "a trigger",
    run: (t) =>
      t.transaction(
        steps(
          query("CREATE TRIGGER twin AFTER INSERT ON pets BEGIN INSERT INTO people VALUES (1, '1'); END;"),
          query("INSERT INTO pets VALUES (NULL)"),
          query("DROP TRIGGER twin")
        )
      ),
    gives: { rows: [1] }
  }
].map((program) => ({ ...program, on: ["sqlite"] }))

export const same = [...basics, ...reading, ...libraries, ...postgres, ...mysql, ...sqlite]

const refused = { result: "failure Unknown", rows: [] }

/** Under the words of its row in docs/sql.md. `neverOnStock` marks what would hang or spoil the client there. */
export const different = {
  "On Effect 3, a repository's statement or COMMIT fails.": [
    {
      name: "a duplicate through a repository",
      version: 3,
      run: (t) =>
        Effect.flatMap(repository, (people) =>
          t.transaction(steps(insert(1), people.insertVoid({ id: 1, email: "a" })))
        ),
      gives: { result: "failure AlreadyExists", rows: [] }
    },
    {
      name: "a deferred constraint",
      version: 3,
      on: ["pg"],
      run: (t) => t.transaction(query("INSERT INTO later VALUES (9)")),
      gives: { result: "failure FailedPrecondition" }
    }
  ],
  "`readOnly` writes, or [cannot be enforced](#drivers).": [
    { name: "a write in readOnly", run: (t) => t.readOnly(insert(1)), gives: refused, says: /read[- ]?only/i },
    {
      name: "readOnly in a transaction that writes",
      on: ["mysql"],
      run: (t) => t.transaction(steps(insert(1), t.readOnly(ids))),
      gives: refused,
      says: /MySQL cannot make a part of a transaction read-only/
    }
  ],
  "A statement would end the transaction: `COMMIT` or `ROLLBACK`, also in a script, and on MySQL `BEGIN`, `LOCK TABLES` or DDL without `TEMPORARY`.":
    [
      {
        name: "a script with its own COMMIT",
        run: (t) => t.transaction(steps(insert(1), unprepared("SELECT 1; COMMIT; BEGIN"), refuse)),
        gives: refused,
        says: /this COMMIT statement would end the transaction/,
        // Some drivers take no script.
        neverOnStock: true
      },
      {
        name: "DDL",
        on: ["mysql"],
        run: (t) => t.transaction(steps(insert(1), query("TRUNCATE pets"))),
        gives: refused
      }
    ],
  "The effect catches an error for which the database has given up the transaction. On PostgreSQL that is any error outside a nested transaction.":
    [
      {
        name: "a caught duplicate",
        on: ["pg"],
        version: 3,
        run: (t) => t.transaction(steps(insert(1), outcome(insert(1)))),
        gives: refused
      },
      {
        name: "a caught OR ROLLBACK",
        on: ["sqlite"],
        run: (t) =>
          t.transaction(steps(insert(1), outcome(query("INSERT OR ROLLBACK INTO people VALUES (1, 'a')")), insert(2))),
        gives: refused,
        neverOnStock: true
      }
    ],
  "A nested transaction fails while another fiber writes.": [
    {
      name: "a statement beside it",
      run: (t) => {
        const begun = signal()
        const failing = caught(t.transaction(steps(insert(1), begun.give, Effect.sleep(300), refuse)))
        return Effect.asVoid(t.transaction(together(failing, steps(begun.wait, insert(2)))))
      },
      gives: { result: "ok", rows: [2] }
    },
    ...[
      ["transaction", refuse, /after it had kept another fiber waiting/],
      ["readOnly", Effect.void, /a readOnly beside this transaction/]
    ].map(([nest, end, says]) => ({
      name: `a nested transaction for which an idle ${nest} waits`,
      version: 3,
      on: ["sqlite"],
      waits: true,
      run: (t) => {
        const [begun, done] = [signal(), signal()]
        const idle = t[nest](steps(nest === "readOnly" ? ids : insert(1), begun.give, done.wait, end))
        return t.transaction(together(caught(idle), steps(begun.wait, t.transaction(insert(2)), done.give)))
      },
      gives: refused,
      says
    })),
    {
      name: "a resolver in each nested transaction of a batch, of which one fails",
      version: 3,
      run: (t) =>
        Effect.flatMap(insertAll, (add) =>
          t.transaction(batched([1, 2, 3], (id) => caught(t.transaction(steps(add(id), id === 2 ? refuse : ids)))))
        ),
      gives: { rows: [1, 3] }
    }
  ],
  "A fiber outlives the outermost transaction, or a nested transaction outlives the one around it.": [
    {
      name: "a late statement",
      // libsql refuses it by itself.
      needs: (sql) => !sql.sdk,
      version: 3,
      run: (t) => {
        const ended = signal()
        const late = t.transaction(fork(steps(ended.wait, outcome(insert(1)))))
        return Effect.flatMap(late, (fiber) => steps(ended.give, Fiber.join(fiber)))
      },
      gives: { result: "SqlError", rows: [] }
    },
    {
      name: "a nested transaction that is still open",
      run: (t) => {
        const [written, ended] = [signal(), signal()]
        const nested = outcome(t.transaction(steps(insert(2), written.give, ended.wait)))
        const outer = t.transaction(Effect.tap(fork(nested), () => steps(written.wait)))
        return Effect.flatMap(outer, (fiber) => steps(ended.give, Fiber.join(fiber)))
      },
      gives: { result: "Unknown", rows: [] }
    }
  ],
  "On MySQL, a procedure commits, or a rollback leaves writes in a MyISAM table.": [
    {
      name: "a procedure that commits",
      on: ["mysql"],
      run: (t) => t.transaction(steps(insert(1), unprepared("CALL commits()"), refuse)),
      gives: { result: "failure Unknown outcome_unknown, Conflict", rows: [1] }
    }
  ],
  "On Effect 3, the transaction of one client is nested in that of another.": [
    {
      name: "a second client",
      version: 3,
      needs: (sql) => sql.sdk,
      run: (t) => t.transaction(Effect.provide(t.transaction(insert(1)), libsql(":memory:"))),
      gives: refused,
      says: /another client/
    }
  ]
}
