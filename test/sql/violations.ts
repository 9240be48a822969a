// What `SqlErrors.violation` reads from the errors of every driver.
import { Effect } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { expect, it, onTestFinished } from "vitest"
import { insert, query, unprepared, withTransaction } from "./database.js"

const { transaction, violation } = SqlErrors

export const violations = (db) => {
  const quote = db.dialect === "mysql" ? "`" : '"'
  const name = (text) => quote + text.replaceAll(quote, quote + quote) + quote
  const literal = (text) => `'${text.replaceAll("'", "''")}'`
  const violationOf = async (effect) => violation(await db.failureOf(transaction(effect)))

  const create = async (table, definition) => {
    await db.run(unprepared(`CREATE TABLE ${name(table)} (${definition})`))
    onTestFinished(() => db.run(unprepared(`DROP TABLE ${name(table)}`)))
  }

  const isMariadb = async () =>
    db.dialect === "mysql" && /MariaDB/.test((await db.run(query("SELECT VERSION() AS version")))[0].version)

  /** What this database says of a unique key. */
  const unique = async (constraint, table, columns) =>
    ({
      pg: { constraint, table, columns },
      mysql: { constraint, ...((await isMariadb()) ? {} : { table }), columns: [] },
      sqlite: { table, columns }
    })[db.dialect]

  const foreign = (names) => (db.dialect === "sqlite" ? { columns: [] } : names)

  it("tells a primary key from another unique column", async () => {
    await db.run(insert(1))
    const primary = db.dialect === "pg" ? "people_pkey" : "PRIMARY"
    expect(await violationOf(insert(1, "'x'"))).toStrictEqual(await unique(primary, "people", ["id"]))
    expect(await violationOf(insert(2, "'1'"))).toStrictEqual(await unique("private_name", "people", ["email"]))
  })

  it.each([
    ["seats", "one_each", ["hall", "seat"]],
    ["Odd Table", "Odd Key", ["order", "Full Name"]],
    ["größe", "uq.größe", ["a.b", "naïve, or not"]],
    ["it's", 'it\'s `a` "key"', ['say "hi"', "`tick`", "(a)=(b)"]]
  ])("names a key of several columns in the table %s", async (table, key, columns) => {
    const list = columns.map(name)
    await create(table, `${list.map((each) => `${each} INT`)}, CONSTRAINT ${name(key)} UNIQUE (${list})`)
    const add = unprepared(`INSERT INTO ${name(table)} VALUES (${columns.map(() => 7)})`)
    expect(await violationOf(Effect.all([add, add]))).toStrictEqual(await unique(key, table, columns))
  })

  it.each([
    "x' for key 'people.secret",
    "x' for key 'secret'",
    "x)=(secret) already exists.",
    "Key (secret)=(1)",
    "UNIQUE constraint failed: a.secret",
    "one\n' for key 'secret\n"
  ])("takes no name from the value %j", async (value) => {
    const twice = Effect.all([insert(1, literal(value)), insert(2, literal(value))])
    expect(await violationOf(twice)).toStrictEqual(await unique("private_name", "people", ["email"]))
  })

  it("takes no name from a value that the database cuts short", async () => {
    await create("notes", "body VARCHAR(700), CONSTRAINT once UNIQUE (body)")
    for (const filler of ["x", "é"]) {
      const add = query(`INSERT INTO notes VALUES (${literal(`${filler.repeat(9)}' for key 'secret'`.repeat(10))})`)
      expect(await violationOf(Effect.all([add, add]))).toStrictEqual(await unique("once", "notes", ["body"]))
    }
  })

  it("names an index on an expression, and none of its columns", async ({ skip }) => {
    if (await isMariadb()) skip("MariaDB has no such index")
    await create("logins", "team INT, email VARCHAR(50)")
    await db.run(unprepared(`CREATE UNIQUE INDEX ${name("any case's")} ON logins (team, (lower(email)))`))
    expect(await violationOf(query("INSERT INTO logins VALUES (1, 'a'), (1, 'A')"))).toStrictEqual({
      constraint: "any case's",
      ...(db.dialect === "sqlite" ? {} : { table: "logins" }),
      columns: []
    })
  })

  it("names a foreign key in both directions, with the table that has it", async () => {
    await create("rooms", "house VARCHAR(50), room INT, PRIMARY KEY (house, room)")
    const columns = ["In House", 'room ("no")']
    const key = `CONSTRAINT ${name("Lives In")} FOREIGN KEY (${columns.map(name)}) REFERENCES rooms (house, room)`
    await create("Our Guests", `${name(columns[0])} VARCHAR(50), ${name(columns[1])} INT, ${key}`)
    const row = `VALUES ('x)=(y) is still referenced from table "z".', 1)`
    const arrive = unprepared(`INSERT INTO ${name("Our Guests")} ${row}`)
    const names = { constraint: "Lives In", table: "Our Guests", columns }
    expect(await violationOf(arrive)).toStrictEqual(foreign(names))
    const demolish = Effect.all([query(`INSERT INTO rooms ${row}`), arrive, query("DELETE FROM rooms")])
    expect(await violationOf(demolish)).toStrictEqual(foreign(db.dialect === "pg" ? { ...names, columns: [] } : names))
  })

  it("names a foreign key that restricts a deletion", async () => {
    const found = await violationOf(
      Effect.all([insert(1), query("INSERT INTO pets VALUES (1)"), query("DELETE FROM people")])
    )
    expect(found).toMatchObject(foreign({ table: "pets" }))
  })

  it("names a constraint that is checked at COMMIT", async () => {
    const orphan = query("INSERT INTO later VALUES (9)")
    expect(await violationOf(orphan)).toMatchObject(foreign({ table: "later", columns: ["owner"] }))
    if (db.dialect !== "pg") return
    await create("ranks", "place INT, CONSTRAINT one_each UNIQUE (place) DEFERRABLE INITIALLY DEFERRED")
    const tie = query("INSERT INTO ranks VALUES (1), (1)")
    const names = await unique("one_each", "ranks", ["place"])
    expect(await violationOf(tie)).toStrictEqual(names)
    expect(violation(await db.run(withTransaction(tie)).catch((rejection) => rejection))).toStrictEqual(names)
  })

  it("finds the SqlError in whatever has it as a cause", async () => {
    await db.run(insert(1))
    const duplicate = insert(2, "'1'")
    const sqlError = await db.failureOf(duplicate)
    const holders = [
      sqlError,
      SqlErrors.classify(sqlError),
      new Error("outer", { cause: new Errors.Conflict({ message: "UNIQUE constraint failed: a.b", cause: sqlError }) }),
      await db.failureOf(transaction(transaction(ApiError.withContext(duplicate, "adding")))),
      await db.failureOf(Effect.withSpan(duplicate, "adding")),
      await db.run(transaction(duplicate)).catch((rejection) => rejection),
      await db.run(Effect.orDie(duplicate)).catch((rejection) => rejection)
    ]
    const names = await unique("private_name", "people", ["email"])
    expect(holders.map(violation)).toStrictEqual(holders.map(() => names))
  })

  it("gives nothing for any other failure", async () => {
    await create("ages", "age INT CHECK (age >= 0)")
    for (const effect of [insert(1, "NULL"), query("INSERT INTO ages VALUES (-1)"), query("SELEC 1")]) {
      expect(await violationOf(effect)).toBeUndefined()
    }
    for (const other of [
      undefined,
      null,
      "text",
      new Error("UNIQUE constraint failed: a.b"),
      new Errors.AlreadyExists()
    ]) {
      expect(violation(other)).toBeUndefined()
    }
  })
}
