/** What the text of an SQL statement says about its transaction. */

export type SqlDialect = "pg" | "mysql" | "sqlite"

const letter = String.raw`A-Za-z_\x80-\uffff`
const notInWord = String.raw`(?<![${letter}\d$])`
const blockComment = String.raw`/\*[^]*?(?:\*/|$)`

// The closing quote is optional, so that a text that lacks one is still read in one pass.
const quoted = (quote: string) => `${quote}[^${quote}]*${quote}?`
const withEscapes = (quote: string) =>
  String.raw`${quote}[^${quote}\\]*(?:(?:\\[^]|${quote}${quote})[^${quote}\\]*)*${quote}?`

const tokens = (comments: string, strings: string, names: string): RegExp =>
  new RegExp(`(?<comment>${comments})|(?<string>${strings})|${names}`, "g")

/** The stretches of a text in which a keyword or a semicolon means nothing. */
const inert: Readonly<Record<SqlDialect, RegExp>> = {
  pg: tokens(
    String.raw`--[^\n\r]*|/\*`,
    String.raw`${notInWord}(?:[Ee]${withEscapes("'")}|(?<tag>\$(?:[${letter}][${letter}\d]*)?\$)[^]*?(?:\k<tag>|$))|${quoted("'")}`,
    quoted('"')
  ),
  // MySQL runs what stands in a comment that opens with an exclamation mark.
  mysql: tokens(
    String.raw`(?:--(?=\s)|#)[^\n]*|/\*M?!\d*|${blockComment}`,
    `${withEscapes("'")}|${withEscapes('"')}`,
    quoted("`")
  ),
  sqlite: tokens(String.raw`--[^\n]*|${blockComment}`, quoted("'"), String.raw`${quoted('"')}|${quoted("`")}|\[[^\]]*`)
}

/** PostgreSQL's comments nest. */
const endOfComment = (text: string, start: number): number => {
  const marks = /\/\*|\*\//g
  marks.lastIndex = start
  let depth = 1
  for (let mark; depth > 0 && (mark = marks.exec(text)) !== null;) depth += mark[0] === "/*" ? 1 : -1
  return depth > 0 ? text.length : marks.lastIndex
}

const withoutInertText = (text: string, dialect: SqlDialect): string => {
  const pattern = inert[dialect]
  let [code, end] = ["", 0]
  for (let token; (token = pattern.exec(text)) !== null; end = pattern.lastIndex) {
    const { comment, string } = token.groups ?? {}
    code += text.slice(end, token.index) + (comment ? " " : string ? "''" : token[0].replaceAll(";", " "))
    if (dialect === "pg" && comment === "/*") pattern.lastIndex = endOfComment(text, pattern.lastIndex)
  }
  return code + text.slice(end)
}

/** The start of a trigger or a function whose body has semicolons, up to an END. */
const opensBody: Readonly<Partial<Record<SqlDialect, RegExp>>> = {
  pg: /^CREATE\b[^]*\bBEGIN\s+ATOMIC\b(?!\s+END\b)/i,
  sqlite: /^CREATE\s+(?:TEMP\w*\s+)?TRIGGER\b/i
}

/** The statements of a script. Each starts at its first keyword, and has no comments or strings. */
export const statementsOf = (text: string, dialect: SqlDialect): ReadonlyArray<string> => {
  const statements: Array<string> = []
  let isInBody = false
  for (const piece of withoutInertText(text, dialect).split(";")) {
    const statement = piece.replace(/^[\s(]+/, "").trimEnd()
    if (isInBody) isInBody = !/^END$/i.test(statement)
    else if (statement !== "") {
      statements.push(statement)
      isInBody = opensBody[dialect]?.test(statement) ?? false
    }
  }
  return statements
}

const startingWith = (...keywords: ReadonlyArray<string>): RegExp =>
  new RegExp(String.raw`^(?:${keywords.join("|")})\b`, "i")

const rollbackOfAll = String.raw`ROLLBACK(?!\s+(?:(?:WORK|TRANSACTION)\s+)?TO\b)`

const endings: Readonly<Record<SqlDialect, RegExp>> = {
  pg: startingWith("COMMIT", "END", "ABORT", rollbackOfAll, String.raw`PREPARE\s+TRANSACTION`),
  // All but the first two commit implicitly.
  mysql: startingWith(
    "COMMIT",
    rollbackOfAll,
    String.raw`BEGIN(?:\s+WORK)?$|START\s+TRANSACTION|LOCK\s+TABLES?`,
    String.raw`(?:CREATE|DROP)(?!\s+(?:OR\s+REPLACE\s+)?TEMPORARY\b|\s+PREPARE\b)|ALTER|RENAME|TRUNCATE`,
    String.raw`GRANT|REVOKE|FLUSH|(?:ANALYZE|CHECK|OPTIMIZE|REPAIR)\s+TABLE`
  ),
  sqlite: startingWith("COMMIT", "END", rollbackOfAll)
}

export const endsTransaction = (statement: string, dialect: SqlDialect): boolean => endings[dialect].test(statement)

const plainOnMysql = startingWith(
  "SELECT|INSERT|UPDATE|DELETE|REPLACE|WITH|SHOW|DO|GET|SAVEPOINT|RELEASE|ROLLBACK|CREATE|DROP",
  String.raw`SET(?![^]*\b(?:autocommit|PASSWORD|STATEMENT)\b)`
)

/** For a statement that {@link endsTransaction} lets pass: whether it can commit all the same, as a CALL can. */
export const mayCommitOnMysql = (statement: string): boolean => !plainOnMysql.test(statement)

/** Whether it asks MySQL about the statement before it. */
export const readsDiagnostics = (statement: string): boolean =>
  /\b(?:ROW_COUNT|FOUND_ROWS)\s*\(|@@(?:\w+\.)?(?:warning|error)_count\b|^(?:SHOW|GET)\b/i.test(statement)

export const keywordOf = (statement: string): string => /^\s*(\w*)/.exec(statement)?.[1]?.toUpperCase() ?? ""

// Any other word before a bracket may be a function that writes or takes a lock.
const unknownCall =
  /\b(?!(?:SELECT|FROM|JOIN|ON|USING|WHERE|AND|OR|NOT|IN|ANY|EXISTS|AS|OVER|COUNT|SUM|MIN|MAX|AVG|COALESCE|CAST)\b)\w+["`]?\s*\(/i

/** True only if a rollback would take nothing from it: no write, no lock and no setting. */
export const onlyReads = (statement: string): boolean =>
  /^(?:SELECT|SHOW)\b/i.test(statement) && !/\b(?:INTO|UPDATE|SHARE)\b/i.test(statement) && !unknownCall.test(statement)

const word = new RegExp(String.raw`[${letter}][${letter}\d$]*`, "g")

/** The keywords and names in a statement, in lower case. */
export const wordsOf = (statement: string): ReadonlyArray<string> => statement.toLowerCase().match(word) ?? []

/** What a statement does to which savepoint, if it has the form that Effect's drivers send. */
export const savepointIn = (statement: string) => {
  const [, verb = "SAVEPOINT", name] = /^(?:(RELEASE|ROLLBACK TO) )?SAVEPOINT ["`]?(\w+)["`]?;?$/.exec(statement) ?? []
  return name === undefined ? undefined : { verb, name }
}

/**
 * Turns the empty MySQL transaction that `begin` has begun into a read-only one. It has to begin again, and what
 * `SET TRANSACTION` has set was for the first one only.
 */
export const readOnlyOnMysql = (begin: string): ReadonlyArray<string> => {
  const settings = begin.split(";").filter((statement) => /^\s*SET\b/i.test(statement))
  const snapshot = /\bCONSISTENT\s+SNAPSHOT\b/i.test(begin) ? ", WITH CONSISTENT SNAPSHOT" : ""
  return [...(settings.length > 0 ? ["COMMIT", ...settings] : []), `START TRANSACTION READ ONLY${snapshot}`]
}
