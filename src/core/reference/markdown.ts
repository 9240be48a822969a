import type { Entry } from "./entries.js"
import { factsOf, generalNote, type Section, sectionsOf } from "./wording.js"

/** An underscore inside a word has no meaning in Markdown, and codes are full of them. */
const escape = (text: string): string =>
  text
    .replace(/\s+/g, " ")
    .replace(/[\\`*[\]<>|&#~]|\b_|_\b/g, "\\$&")
    .replace(/^([-+=])/, "\\$1")
    .replace(/^(\d+)([.)] )/, "$1\\$2")

const table = (columns: ReadonlyArray<string>, rows: ReadonlyArray<ReadonlyArray<string>>): string =>
  [columns, columns.map(() => "---"), ...rows.map((row) => row.map(escape))]
    .map((row) => `| ${row.join(" | ")} |`)
    .join("\n")

const fenced = (code: string): string => {
  const fence = "`".repeat(Math.max(2, ...(code.match(/`+/g) ?? []).map((run) => run.length)) + 1)
  return `${fence}http\n${code}\n${fence}`
}

const bodyOf = (section: Section): string => {
  if ("text" in section) return escape(section.text)
  return "code" in section ? fenced(section.code) : table(section.columns, section.rows)
}

const entryBlocks = (entry: Entry, level: number): ReadonlyArray<string> => [
  `${"#".repeat(level)} ${escape(entry.code)}`,
  escape(entry.message),
  factsOf(entry)
    .map(([label, value]) => `- ${label}: ${escape(value)}`)
    .join("\n"),
  ...sectionsOf(entry).flatMap((section) => [`${"#".repeat(level + 1)} ${section.heading}`, bodyOf(section)])
]

const documentOf = (blocks: ReadonlyArray<string>): string => `${blocks.join("\n\n")}\n`

export const pageMarkdown = (entries: ReadonlyArray<Entry>): string =>
  documentOf(entries.flatMap((entry) => entryBlocks(entry, 1)))

export const indexMarkdown = (title: string, declared: ReadonlyArray<Entry>, general: ReadonlyArray<Entry>): string =>
  documentOf([
    `# ${escape(title)}`,
    "## Errors of this API",
    table(
      ["Code", "Status", "When it happens"],
      declared.map((entry) => [entry.code, String(entry.status), entry.description])
    ),
    ...declared.flatMap((entry) => entryBlocks(entry, 3)),
    "## General errors",
    generalNote,
    ...general.flatMap((entry) => entryBlocks(entry, 3))
  ])
