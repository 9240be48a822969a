import type { Entry } from "./entries.js"
import type { Guide } from "./guide.js"
import {
  type Block,
  summaryOf,
  generalNote,
  guideSections,
  introduction,
  noSuchCode,
  type Section,
  sectionsOf
} from "./wording.js"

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

const blockOf = (block: Block): string => {
  if ("text" in block) return escape(block.text)
  return "code" in block ? fenced(block.code) : table(block.columns, block.rows)
}

const sectionBlocks = (sections: ReadonlyArray<Section>, level: number): ReadonlyArray<string> =>
  sections.flatMap(({ heading, blocks }) => [`${"#".repeat(level)} ${heading}`, ...blocks.map(blockOf)])

const listOf = (entries: ReadonlyArray<Entry>): string =>
  table(
    ["Code", "Status", "When it happens"],
    entries.map((entry) => [entry.code, String(entry.status), entry.description])
  )

const entryBlocks = (entry: Entry, level: number): ReadonlyArray<string> => [
  `${"#".repeat(level)} ${escape(entry.code)}`,
  escape(entry.message),
  summaryOf(entry)
    .map(([label, value]) => `- ${label}: ${escape(value)}`)
    .join("\n"),
  ...sectionBlocks(sectionsOf(entry), level + 1)
]

const documentOf = (blocks: ReadonlyArray<string>): string => `${blocks.join("\n\n")}\n`

export const pageMarkdown = (entries: ReadonlyArray<Entry>): string =>
  documentOf(entries.flatMap((entry) => entryBlocks(entry, 1)))

export const indexMarkdown = (
  title: string,
  guide: Guide,
  declared: ReadonlyArray<Entry>,
  general: ReadonlyArray<Entry>
): string =>
  documentOf([
    `# ${escape(title)}`,
    introduction,
    "## Errors of this API",
    listOf(declared),
    ...sectionBlocks(guideSections(guide), 2),
    "## Each error of this API",
    ...declared.flatMap((entry) => entryBlocks(entry, 3)),
    "## General errors",
    generalNote,
    ...general.flatMap((entry) => entryBlocks(entry, 3))
  ])

export const missingMarkdown = (code: string, near: ReadonlyArray<Entry>): string =>
  documentOf([
    "# No such error",
    escape(noSuchCode(code)),
    ...(near.length > 0 ? ["## Did you mean", listOf(near)] : [])
  ])
