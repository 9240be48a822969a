/**
 * Tells what an SQL failure means from the errors below its SqlError, whichever driver made them.
 *
 * The database's own code decides where there is one. Failing that, the code of the driver or the socket does, then the
 * reason that Effect 4 gives, and last the few sentences that come without any code. The databases list their codes at
 * https://www.postgresql.org/docs/current/errcodes-appendix.html, https://www.sqlite.org/rescode.html and
 * https://dev.mysql.com/doc/mysql-errors/8.4/en/server-error-reference.html.
 */
import { isTagged } from "effect/Predicate"
import { causeChain } from "../error/algebra.js"
import { asObject, asText } from "../wire/json.js"
import type { SqlDialect } from "./statements.js"

/** What an SQL failure says about the statement and the connection. A failure of no kind is the service's own fault. */
export type SqlKind =
  | "AlreadyExists"
  | "Aborted"
  | "FailedPrecondition"
  | "TimedOut"
  /** There was no connection, so the statement was never sent. */
  | "Unreachable"
  /** The connection was lost, so the statement may have run. */
  | "Disconnected"
  | "OutcomeUnknown"
  /** The statement itself may be sound: the transaction had failed or ended before it. */
  | "TransactionOver"

/** The codes of the failures that this library raises among the drivers' own. */
export const ownCodes = { transactionOver: "TRANSACTION_CLOSED", outcomeUnknown: "OUTCOME_UNKNOWN" } as const

type Patterns = Readonly<Partial<Record<SqlKind, ReadonlyArray<RegExp>>>>

/**
 * For each kind, the codes of PostgreSQL (SQLSTATEs), MySQL and MariaDB, SQLite (by name, and by number for
 * `node:sqlite`), the drivers and Node's sockets, and the reasons of Effect 4.
 */
const codes: Patterns = {
  AlreadyExists: [
    /^(23505|23P01)$/,
    /^mysql:(1022|1062|1169|1557|1586|1761|1762|1859)$/,
    /^(SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY|ROWID)|sqlite:(2067|1555|2579))$/,
    /^UniqueViolation$/
  ],
  Aborted: [
    /^(40001|40P01|55P03)$/,
    /^mysql:(1020|1205|1213|1412|3058|3101|3572)$/,
    /^SQLITE_(BUSY|LOCKED)/,
    /^(Serialization|Deadlock|LockTimeout)Error$/
  ],
  FailedPrecondition: [/^(23503|23001)$/, /^mysql:(1216|1217|1451|1452)$/, /^SQLITE_CONSTRAINT_FOREIGNKEY$/],
  TimedOut: [/^(57014|25P04)$/, /^mysql:(1969|3024)$/, /^StatementTimeoutError$/],
  Unreachable: [
    /^(0800[14]|57P03|53300)$/,
    /^mysql:(1040|1042|1043|1203|1226)$/,
    /^(CLIENT_CLOSED|CONNECT_TIMEOUT|E(CONNREFUSED|NOTFOUND|AI_AGAIN))$/
  ],
  Disconnected: [
    /^(0800[036]|08P01:FATAL|57P0[1245]|25P03)$/,
    /^mysql:(1053|1152|115[89]|116[01]|1184|1927|4031)$/,
    /^(PROTOCOL_(CONNECTION_LOST|SEQUENCE_TIMEOUT)|CONNECTION_(CLOSED|DESTROYED|ENDED)|HRANA_(CLOSED|WEBSOCKET)_ERROR)$/,
    /^(E(CONNRESET|CONNABORTED|PIPE|TIMEDOUT|HOSTUNREACH|NETUNREACH)|UND_ERR_SOCKET)$/,
    /^ConnectionError$/
  ],
  OutcomeUnknown: [/^(40003|08007)$/, new RegExp(`^${ownCodes.outcomeUnknown}$`)],
  TransactionOver: [/^25P02$/, new RegExp(`^${ownCodes.transactionOver}$`)]
}

/** sqlite-wasm, Durable Objects, D1 and remote libsql pass on SQLite's own words, some behind a prefix. */
export const sqliteSentence = (words: string): RegExp =>
  new RegExp(`^(?:(?:SQLITE_\\w+|SQLite error|D1_\\w*ERROR|Error): )*${words}`)

// For what the drivers give no code of its own. Anchored, since other messages can quote a user's value.
const messages: Patterns = {
  AlreadyExists: [sqliteSentence("UNIQUE constraint failed: ")],
  Aborted: [sqliteSentence("database (?:table |schema )?is locked(?:$|: )")],
  FailedPrecondition: [sqliteSentence("FOREIGN KEY constraint failed(?:$|: SQLITE_)")],
  Unreachable: [/^timeout exceeded when trying to connect/, /^(Pg|Mysql)Client: Connection time/, /^Pool is closed/],
  Disconnected: [
    /^(Connection terminated|Client has encountered a connection error|Query read timeout$)/,
    /^Can't (add new command when connection is|write) in closed state/
  ],
  TransactionOver: [/^SqlClient: the transaction has already ended$/]
}

/** An SqlError or an error below it: the reason that Effect 4 gives, or what the driver threw. */
export type DriverError = Readonly<Record<string, unknown>>

/** The errors from the outermost SqlError down. What a service has put around that says nothing of the database. */
const driverErrorsIn = (error: unknown): ReadonlyArray<DriverError> => {
  const chain = causeChain(error)
  const start = chain.findIndex((link) => isTagged(link, "SqlError"))
  // The worker of sqlite-wasm sends an error as its message alone.
  return start < 0 ? [] : chain.slice(start).map((link) => asObject(link) ?? { message: link })
}

/** The database whose answer this is, if it has that database's own code. */
const answeredBy = ({ code, errcode, errno, severity, sqlState }: DriverError): SqlDialect | undefined => {
  if (typeof code === "string" && severity !== undefined) return "pg"
  if (typeof errno === "number" && errno >= 1000 && sqlState !== undefined) return "mysql"
  return typeof (errcode ?? code) === "number" || asText(code)?.startsWith("SQLITE_") ? "sqlite" : undefined
}

const lookUp = (table: Patterns, ...values: ReadonlyArray<unknown>): ReadonlyArray<SqlKind> =>
  values.flatMap((value) =>
    (Object.keys(table) as Array<SqlKind>).filter((kind) => table[kind]?.some((each) => each.test(asText(value) ?? "")))
  )

const kindsOf = (error: DriverError): ReadonlyArray<SqlKind> => {
  const database = answeredBy(error)
  // With the severity FATAL the connection has ended, as when PgBouncer reports with 08P01 that it lost the server.
  if (database === "pg") return lookUp(codes, error.code, `${error.code}:${error.severity}`)
  // MySQL and MariaDB give some numbers different names, so mysql2's `code` is of no use.
  if (database === "mysql") return lookUp(codes, `mysql:${error.errno}`)
  // Effect 4 also gives this reason for answers on a sound connection, such as 08P01 and SQLITE_CANTOPEN.
  if (error._tag === "ConnectionError" && answeredBy(asObject(error.cause) ?? {})) return []
  return [
    ...lookUp(codes, error._tag, error.code, error.extendedCode, `sqlite:${error.errcode}`),
    ...lookUp(messages, error.message)
  ]
}

const isWhileConnecting = ({ operation, syscall, message }: DriverError): boolean =>
  operation === "connect" ||
  operation === "acquireConnection" ||
  syscall === "connect" ||
  /^(Failed to (acquire|reserve) connection|\w+Client: Failed to connect)/.test(asText(message) ?? "")

/** The failures that a new attempt may not meet. Where one has ended a transaction, it is reported in place of that. */
const transient: ReadonlyArray<SqlKind> = ["Aborted", "TimedOut", "Unreachable", "Disconnected", "OutcomeUnknown"]

/** The kind of an SqlError, or of anything that has one as a cause. */
export const sqlKindOf = (error: unknown): SqlKind | undefined => {
  const errors = driverErrorsIn(error)
  const kinds = errors.flatMap(kindsOf)
  const kind = kinds[0] === "TransactionOver" ? (kinds.find((each) => transient.includes(each)) ?? kinds[0]) : kinds[0]
  const neverSent = kinds.includes("Unreachable") || errors.some(isWhileConnecting)
  return kind === "Disconnected" && neverSent ? "Unreachable" : kind
}

/** The innermost error that reports a violated unique or foreign key constraint, and the dialect to read it in. */
export const violationIn = (error: unknown): { error: DriverError; dialect: SqlDialect } | undefined => {
  const isViolation = (each: DriverError) =>
    // An exclusion constraint is answered like a unique one, but it is none.
    each.code !== "23P01" && kindsOf(each).some((kind) => kind === "AlreadyExists" || kind === "FailedPrecondition")
  const found = driverErrorsIn(error).filter(isViolation).at(-1)
  // Only the drivers of SQLite pass on a violation without a code.
  return found && { error: found, dialect: answeredBy(found) ?? "sqlite" }
}

// A SQLSTATE or SQLite's word for a broken rule. Trouble with the connection (class 08), memory or the disk (classes 5x
// and X) does not tell whether the COMMIT took effect.
const isBrokenRule = ({ _tag, code }: DriverError): boolean =>
  /^((?!08)[0-4P][0-9A-Z]{4}$|SQLITE_CONSTRAINT)/.test(asText(code) ?? "") || _tag === "ConstraintError"

/** Whether the database itself has rejected a COMMIT, which means that nothing was stored. */
export const isRejectedCommit = (error: unknown): boolean => {
  const kind = sqlKindOf(error)
  if (kind === undefined) return driverErrorsIn(error).some(isBrokenRule)
  return kind !== "Disconnected" && kind !== "Unreachable" && kind !== "OutcomeUnknown"
}
