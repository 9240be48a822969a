import { asObject, asText } from "../wire/json.js"

/** What an SQL failure says about the statement and the connection, whichever driver reported it. */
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

/**
 * For each kind, the codes of PostgreSQL (SQLSTATEs), MySQL and MariaDB, SQLite (by name, and by number for
 * `node:sqlite`), the drivers and Node's sockets, and the reasons of Effect 4.
 */
const codes: Readonly<Record<SqlKind, ReadonlyArray<RegExp>>> = {
  AlreadyExists: [
    /^(23505|23P01)$/,
    /^mysql:(1022|1062|1169|1586|1859)$/,
    /^(SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY|ROWID)|sqlite:(2067|1555|2579))$/,
    /^UniqueViolation$/
  ],
  Aborted: [
    /^(40001|40P01|55P03)$/,
    /^mysql:(1020|1205|1213|3572)$/,
    /^SQLITE_(BUSY|LOCKED)/,
    /^(Serialization|Deadlock|LockTimeout)Error$/
  ],
  FailedPrecondition: [/^(23503|23001)$/, /^mysql:(1216|1217|1451|1452)$/, /^SQLITE_CONSTRAINT_FOREIGNKEY$/],
  TimedOut: [/^(57014|25P04)$/, /^mysql:(1969|3024)$/, /^StatementTimeoutError$/],
  Unreachable: [
    /^(0800[14]|57P03|53300)$/,
    /^mysql:(1040|1203|1226)$/,
    /^(CLIENT_CLOSED|CONNECT_TIMEOUT|E(CONNREFUSED|NOTFOUND|AI_AGAIN))$/
  ],
  Disconnected: [
    /^(0800\d|57P0[125]|25P03)$/,
    /^mysql:(1053|1152|1927|4031)$/,
    /^(PROTOCOL_(CONNECTION_LOST|SEQUENCE_TIMEOUT)|CONNECTION_(CLOSED|DESTROYED|ENDED)|HRANA_(CLOSED|WEBSOCKET)_ERROR)$/,
    /^(E(CONNRESET|CONNABORTED|PIPE|TIMEDOUT|HOSTUNREACH|NETUNREACH)|UND_ERR_SOCKET)$/,
    /^ConnectionError$/
  ],
  OutcomeUnknown: [/^40003$/, new RegExp(`^${ownCodes.outcomeUnknown}$`)],
  TransactionOver: [/^25P02$/, new RegExp(`^${ownCodes.transactionOver}$`)]
}

/** sqlite-wasm, Durable Objects, D1 and remote libsql pass on SQLite's own words, some behind a prefix. */
const ofSqlite = (words: string): RegExp =>
  new RegExp(`^(?:(?:SQLITE_\\w+|SQLite error|D1_\\w*ERROR|Error): )*${words}`)

// For what the drivers give no code of its own. Anchored, since other messages can quote a user's value.
const messages: Readonly<Partial<Record<SqlKind, ReadonlyArray<RegExp>>>> = {
  AlreadyExists: [ofSqlite("UNIQUE constraint failed: ")],
  Aborted: [ofSqlite("database (?:table )?is locked(?:$|: )")],
  FailedPrecondition: [ofSqlite("FOREIGN KEY constraint failed(?:$|: SQLITE_)")],
  Unreachable: [/^timeout exceeded when trying to connect/, /^(Pg|Mysql)Client: Connection time/, /^Pool is closed/],
  Disconnected: [
    /^(Connection terminated|Client has encountered a connection error|Query read timeout$)/,
    /^Can't (add new command when connection is|write) in closed state/
  ],
  TransactionOver: [/^SqlClient: the transaction has already ended$/]
}

type Link = Readonly<Record<string, unknown>>

const lookUp = (table: typeof messages, value: unknown): ReadonlyArray<SqlKind> => {
  const text = asText(value) ?? ""
  return (Object.keys(table) as Array<SqlKind>).filter((kind) => table[kind]?.some((pattern) => pattern.test(text)))
}

// MySQL and MariaDB give some numbers different names, so mysql2's `code` is of no use.
const numberedCode = ({ errno, sqlState, errcode }: Link): string | undefined => {
  if (typeof errno === "number" && errno >= 1000 && sqlState !== undefined) return `mysql:${errno}`
  return typeof errcode === "number" ? `sqlite:${errcode}` : undefined
}

const kindsOf = (link: Link): ReadonlyArray<SqlKind> => [
  ...[link._tag, link.code, link.extendedCode, numberedCode(link)].flatMap((code) => lookUp(codes, code)),
  ...lookUp(messages, link.message)
]

const isWhileConnecting = ({ operation, syscall, message }: Link): boolean =>
  operation === "connect" ||
  operation === "acquireConnection" ||
  syscall === "connect" ||
  /^(Failed to (acquire|reserve) connection|\w+Client: Failed to connect)/.test(asText(message) ?? "")

// The worker of sqlite-wasm sends an error as its message alone.
const linksOf = (chain: ReadonlyArray<unknown>): ReadonlyArray<Link> =>
  chain.map((link) => asObject(link) ?? { message: link })

/** The failures that a new attempt may not meet. They explain why a transaction is over, which others do not. */
const passing: ReadonlyArray<SqlKind> = ["Aborted", "TimedOut", "Unreachable", "Disconnected", "OutcomeUnknown"]

/** The kind for an SQL error, given with its chain of causes. Whatever has none is the server's own fault. */
export const kindOfSqlError = (chain: ReadonlyArray<unknown>): SqlKind | undefined => {
  const links = linksOf(chain)
  const kinds = links.flatMap(kindsOf)
  const kind = kinds[0] === "TransactionOver" ? (kinds.find((each) => passing.includes(each)) ?? kinds[0]) : kinds[0]
  const neverSent = kinds.includes("Unreachable") || links.some(isWhileConnecting)
  return kind === "Disconnected" && neverSent ? "Unreachable" : kind
}

// A SQLSTATE or SQLite's word for a broken rule. Trouble with memory or the disk (classes 5x and X) settles nothing.
const isBrokenRule = (link: Link): boolean =>
  /^([0-4P][0-9A-Z]{4}$|SQLITE_CONSTRAINT)/.test(asText(link.code) ?? "") || link._tag === "ConstraintError"

/** Whether a failed COMMIT is the database's own refusal, which means that nothing was stored. */
export const isRefusal = (chain: ReadonlyArray<unknown>): boolean => {
  const kind = kindOfSqlError(chain)
  if (kind === undefined) return linksOf(chain).some(isBrokenRule)
  return kind !== "Disconnected" && kind !== "Unreachable" && kind !== "OutcomeUnknown"
}
