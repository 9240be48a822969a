// What the HTML and the Markdown say in the same words.
import { statusPhrase } from "../catalog.js"
import type { Entry } from "./entries.js"

export const generalNote =
  "No endpoint lists these, but any may answer with one: an unknown route, a timeout or a shutdown, for example."

/** A part of an entry's page: a sentence, a table or a block of code. The first column of a table is code. */
export type Section = { readonly heading: string } & (
  | { readonly text: string }
  | { readonly columns: ReadonlyArray<string>; readonly rows: ReadonlyArray<ReadonlyArray<string>> }
  | { readonly code: string }
)

export const factsOf = (entry: Entry): ReadonlyArray<readonly [label: string, value: string]> => [
  ["Status", `${entry.status} ${statusPhrase(entry.status)}`],
  ["Category", entry.category],
  ["Kind", entry.kind],
  ["Retry", entry.retryable ? "Yes, with back-off" : "No, not unchanged"],
  ...(entry.sentAs === undefined || entry.sentAs === entry.code ? [] : [["Sent as", entry.sentAs] as const])
]

const exampleText = ({ example: { status, headers, body } }: Entry): string =>
  [
    `HTTP/1.1 ${status} ${statusPhrase(status)}`,
    ...headers.map(([name, value]) => `${name}: ${value}`),
    "",
    typeof body === "string" ? body : JSON.stringify(body, undefined, 2)
  ].join("\n")

export const sectionsOf = (entry: Entry): ReadonlyArray<Section> =>
  [
    { heading: "When it happens", text: entry.description },
    { heading: "What to do", text: entry.remedy },
    entry.endpoints.length === 0
      ? { heading: "Endpoints", text: "No endpoint lists this error, but any may answer with it." }
      : {
          heading: "Endpoints",
          columns: ["Endpoint"],
          rows: entry.endpoints.map(({ method, path }) => [`${method} ${path}`])
        },
    {
      heading: "Fields",
      columns: ["Name", "Type", "Sent in", "Description"],
      rows: entry.fields.map((field) => [
        field.name,
        field.type + (field.required ? "" : ", optional"),
        field.sentIn,
        field.description ?? ""
      ])
    },
    {
      heading: "Headers",
      columns: ["Name", "Description"],
      rows: entry.headers.map(({ name, description }) => [name, description])
    },
    { heading: "Example response", code: exampleText(entry) }
  ].filter((section) => section.rows === undefined || section.rows.length > 0) as ReadonlyArray<Section>
