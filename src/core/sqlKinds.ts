import { asObject, asText } from "./json.js"

export type SqlKind = "AlreadyExists" | "Aborted" | "FailedPrecondition" | "Unavailable"

// Effect 4's reasons, PostgreSQL's SQLSTATEs, SQLite's result codes and Node's socket errors.
const byCode: ReadonlyArray<readonly [RegExp, SqlKind]> = [
  [/^(UniqueViolation|23505|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY|ROWID))$/, "AlreadyExists"],
  [/^((Serialization|Deadlock|LockTimeout)Error|40001|40P01|55P03|SQLITE_(BUSY|LOCKED)\w*)$/, "Aborted"],
  [/^(23503|23001|SQLITE_CONSTRAINT_FOREIGNKEY)$/, "FailedPrecondition"],
  [
    /^(ConnectionError|0800\d|57P0[1-3]|53300|CLIENT_CLOSED|E(CONNREFUSED|CONNRESET|PIPE|TIMEDOUT|NOTFOUND|HOSTUNREACH))$/,
    "Unavailable"
  ]
]

// For what the drivers give no code of its own. Anchored, since other messages can quote a user's value.
const byMessage: ReadonlyArray<readonly [RegExp, SqlKind]> = [
  [/^(SQLITE_\w+: )*FOREIGN KEY constraint failed$/, "FailedPrecondition"],
  [
    /^(Connection terminated|Client has encountered a connection error|timeout exceeded when trying to connect)/,
    "Unavailable"
  ]
]

const lookUp = (table: typeof byCode, text: unknown): SqlKind | undefined =>
  table.find(([pattern]) => pattern.test(asText(text) ?? ""))?.[1]

/** The kind for an SQL error, given with its chain of causes. Whatever has none is the server's own fault. */
export const kindOfSqlError = (chain: ReadonlyArray<unknown>): SqlKind | undefined =>
  chain
    .map((link) => asObject(link) ?? {})
    .flatMap(({ _tag, code, extendedCode, message }) => [
      ...[_tag, code, extendedCode].map((each) => lookUp(byCode, each)),
      lookUp(byMessage, message)
    ])
    .find((kind) => kind !== undefined)
