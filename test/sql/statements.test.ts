import { endsTransaction, onlyReads, statementsOf } from "#internal/sql/statements.js"
import { expect, it } from "vitest"

const ends = (dialect, text) => statementsOf(text, dialect).some((statement) => endsTransaction(statement, dialect))

it.each([
  ["pg", "SELECT 1;commit"],
  ["pg", "SELECT '\\'; END"],
  ["pg", "SELECT a$b$; COMMIT; SELECT a$b$"],
  ["pg", "SELECT $a$ $A$ $a$; ABORT"],
  ["pg", "SELECT 1 # 2; ROLLBACK AND CHAIN"],
  ["pg", "SELECT 1 -- it's\r; COMMIT"],
  ["pg", "CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1; END; END"],
  ["pg", "CREATE TRIGGER t AFTER INSERT ON a EXECUTE FUNCTION f(); COMMIT"],
  ["mysql", "SELECT 1--1; COMMIT"],
  ["mysql", "SELECT `'`; /*!50000 DROP TABLE a */"],
  ["mysql", "# it's\nBEGIN WORK"],
  ["sqlite", "/* /* */ COMMIT"],
  ["sqlite", "SELECT [it's]; END TRANSACTION"],
  ["sqlite", "CREATE TEMP TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE 1 WHEN 1 THEN 2 END; END; COMMIT"]
])("sees the end of a transaction on %s in %j", (dialect, text) => expect(ends(dialect, text)).toBe(true))

it.each([
  ["pg", "SELECT E'a''\\'; COMMIT'"],
  ["pg", 'SELECT 1 AS "; COMMIT"'],
  ["pg", "DO $$ BEGIN PERFORM 1; END $$"],
  ["pg", "/* /* */ ; COMMIT */ SELECT 1"],
  ["pg", "BEGIN; ROLLBACK TRANSACTION TO a"],
  ["mysql", 'SELECT "\\"; COMMIT"'],
  ["mysql", "BEGIN NOT ATOMIC SELECT 1; BEGIN SELECT 2; END; END"],
  ["mysql", "CREATE /* a */ TEMPORARY TABLE a (id INT); DROP TEMPORARY TABLE a"],
  ["sqlite", "CREATE TRIGGER t AFTER INSERT ON a BEGIN SELECT RAISE(ROLLBACK, 'no'); END;"],
  ["sqlite", "INSERT OR ROLLBACK INTO a VALUES ('; COMMIT"]
])("sees none on %s in %j", (dialect, text) => expect(ends(dialect, text)).toBe(false))

it.each(["pg", "mysql", "sqlite"])("reads a text of many megabytes on %s", (dialect) => {
  expect(ends(dialect, `INSERT INTO a VALUES ('${"ab;\\n".repeat(1_000_000)}'); COMMIT`)).toBe(true)
})

it.each([
  ["SELECT count(*) FROM a WHERE id IN (1, 2)", true],
  ["SELECT * FROM a FOR UPDATE", false],
  ["SELECT * INTO b FROM a", false],
  ['SELECT "add_row" (1)', false],
  ["WITH gone AS (DELETE FROM a) SELECT 1", false]
])("knows whether %s only reads", (statement, expected) => expect(onlyReads(statement)).toBe(expected))
