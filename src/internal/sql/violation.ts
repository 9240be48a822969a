/**
 * Reads the names of a violated constraint from a driver's error.
 *
 * PostgreSQL has fields for the constraint and the table. Every other name stands in a sentence, which on PostgreSQL
 * and MySQL also quotes the values of the row, and a value can imitate the words around it. So each sentence is read
 * from the end at which no value can stand, and only as far as the values.
 */
import { asText } from "../wire/json.js"
import { type DriverError, sqliteSentence, violationIn } from "./kinds.js"

/** What the database says about a violated unique or foreign key constraint. It holds names, and never a value. */
export interface Violation {
  /** The name of the constraint, or of the unique index. */
  readonly constraint?: string
  /** The table that has the constraint. For a foreign key, that is the table that refers to the other. */
  readonly table?: string
  /** The constraint's columns in that table, in order. It is empty unless the database names all of them. */
  readonly columns: ReadonlyArray<string>
}

type Names = { readonly [Name in keyof Violation]?: Violation[Name] | undefined }

/** An identifier as PostgreSQL and MySQL print it: bare, or in quotes that are doubled inside it. */
const identifier = /(?:"(?:[^"]|"")*"|`(?:[^`]|``)*`|[\w$\x80-\uffff]+)/g
const name = identifier.source
const nameList = `${name}(?:, ${name})*`

const unquote = (text: string): string => {
  const quote = text.charAt(0)
  return quote === '"' || quote === "`" ? text.slice(1, -1).replaceAll(quote + quote, quote) : text
}

const namesIn = (list = ""): ReadonlyArray<string> => (list.match(identifier) ?? []).map(unquote)

// "Key (team, "Full Name")=(1, Ann) already exists." In every language the key is the first thing in brackets. An index
// on an expression has the expression in place of a name, and so does not match.
const uniqueKeyOfPostgres = new RegExp(String.raw`^[^(]*\((${nameList})\)=\(`)

/** https://www.postgresql.org/docs/current/protocol-error-fields.html. postgres.js ends their names with `_name`. */
const readPostgres = (error: DriverError): Names => {
  const detail = asText(error.detail) ?? ""
  const constraint = asText(error.constraint ?? error.constraint_name)
  const table = asText(error.table ?? error.table_name)
  if (error.code === "23505") return { constraint, table, columns: namesIn(uniqueKeyOfPostgres.exec(detail)?.[1]) }
  // When a row is still referred to, the detail has the columns of that row's table, and not those of `table`.
  if (!asText(error.message)?.startsWith("insert or update on table ")) return { constraint, table }
  // The columns of a foreign key are never quoted.
  return { constraint, table, columns: /^Key \(([^]*?)\)=\(/.exec(detail)?.[1]?.split(", ") }
}

// "… a foreign key constraint fails (`shop`.`pets`, CONSTRAINT `owned` FOREIGN KEY (`owner`) REFERENCES …". It holds
// no values, but the server cuts it short, so a name counts only if what follows it is there too.
const foreignKeyOfMysql = new RegExp(
  String.raw`^[^(]*\(${name}\.(${name})(?: /\*[^]*?\*/)?, (?:CONSTRAINT (${name}) (?:FOREIGN KEY \((${nameList})\))?)?`
)

/**
 * MySQL calls a key "table.key" and MariaDB just "key", and either name may hold a dot of its own. The error does not
 * say which server sent it, so the table is the one that the statement names. A CALL names none.
 */
const splitMysqlKey = (key: string, statement: string): Names => {
  const prefixes = Array.from(key.matchAll(/\./g), ({ index }) => key.slice(0, index))
  const named = new Set(namesIn(statement.replace(/\b(?:VALUES|SET)\b[^]*/i, "").toLowerCase()))
  const table = /^\s*(?:INSERT|REPLACE|UPDATE)\b/i.test(statement)
    ? prefixes.find((prefix) => named.has(prefix.toLowerCase()))
    : prefixes[0]
  return table === undefined ? { constraint: key } : { table, constraint: key.slice(table.length + 1) }
}

const readMysql = (error: DriverError): Names => {
  const message = asText(error.sqlMessage) ?? ""
  if (error.errno === 1451 || error.errno === 1452) {
    const [, table, constraint, columns] = foreignKeyOfMysql.exec(message) ?? []
    return { constraint: namesIn(constraint)[0], table: namesIn(table)[0], columns: namesIn(columns) }
  }
  // The value comes first, so the key is what follows the last "for key".
  const key = /^Duplicate entry (?:'[^]*' )?for key '([^]*)'$/.exec(message)?.[1]
  return key === undefined ? {} : splitMysqlKey(key, asText(error.sql) ?? "")
}

// Durable Objects and D1 add the code after SQLite's sentence.
const uniqueKeyOfSqlite = sqliteSentence(
  String.raw`UNIQUE constraint failed: ([^]*?)(?:: SQLITE_CONSTRAINT[\w (:)]*)?$`
)

/** "UNIQUE constraint failed: people.team, people.name", or "index 'by_email'" for an index on an expression. */
const readSqlite = (error: DriverError): Names => {
  // RAISE in a trigger can say anything, and has a code of its own.
  const isRaised = [error.code, error.extendedCode].includes("SQLITE_CONSTRAINT_TRIGGER") || error.errcode === 1811
  const key = uniqueKeyOfSqlite.exec(asText(error.message) ?? "")?.[1]
  if (key === undefined || isRaised) return {}
  const index = /^index '([^]*)'$/.exec(key)?.[1]
  if (index !== undefined) return { constraint: index.replaceAll("''", "'") }
  // No name is quoted, so the table's ends at the first dot.
  const [, table, columns] = /^([^.]*)\.([^]*)$/.exec(key) ?? []
  return { table, columns: columns?.split(`, ${table}.`) }
}

const readers = { pg: readPostgres, mysql: readMysql, sqlite: readSqlite }

export const violationOf = (error: unknown): Violation | undefined => {
  const found = violationIn(error)
  if (found === undefined) return undefined
  const { constraint, table, columns = [] } = readers[found.dialect](found.error)
  return { ...(constraint ? { constraint } : {}), ...(table ? { table } : {}), columns }
}
