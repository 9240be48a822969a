// The texts and tables of the reference, which html.ts and markdown.ts both render.
import { statusPhrase } from "../wire/catalog.js"
import type { Entry, Example } from "./entries.js"
import type { Guide } from "./guide.js"

export const introduction =
  "When a request fails, the response has an HTTP status from 400 to 599 and a body that says what went wrong. " +
  "Each error has a page that says what to do about it. The form of the body is explained below the first list."

export const generalNote =
  "No endpoint lists these, but any may answer with one: for an unknown path, a timeout or a restart, for example."

export const noSuchCode = (code: string): string => `This API has no error with the code ${code}.`

/** A sentence, a table or a block of code. The first column of a table is code. */
export type Block =
  | { readonly text: string }
  | { readonly columns: ReadonlyArray<string>; readonly rows: ReadonlyArray<ReadonlyArray<string>> }
  | { readonly code: string }

export interface Section {
  readonly heading: string
  readonly blocks: ReadonlyArray<Block>
}

const retryAdvice = ({ retryable, status }: Entry): string => {
  if (retryable) {
    const advice = "Yes, with back-off: wait longer before each new attempt"
    return status === 502 || status === 504 ? `${advice}. The first may have taken effect` : advice
  }
  const mayHaveRun = status === 499 || (status >= 500 && status !== 501)
  return mayHaveRun
    ? "Only if it is safe to repeat: it may have taken effect"
    : "No: it will fail again until the cause is fixed"
}

/** The code in a response, where the format has its own name for the error. */
export const otherCode = ({ code, sentAs }: Entry): string | undefined => (sentAs === code ? undefined : sentAs)

export const summaryOf = (entry: Entry): ReadonlyArray<readonly [label: string, value: string]> => {
  const sentAs = otherCode(entry)
  return [
    ["HTTP status", `${entry.status} ${statusPhrase(entry.status)}`],
    ...(sentAs === undefined ? [] : [["Code in the response", sentAs] as const]),
    ["Retry the same request", retryAdvice(entry)]
  ]
}

const exampleText = ({ status, headers, body }: Example): string =>
  [
    `HTTP/1.1 ${status} ${statusPhrase(status)}`,
    ...headers.map(([name, value]) => `${name}: ${value}`),
    "",
    typeof body === "string" ? body : JSON.stringify(body, undefined, 2)
  ].join("\n")

/** A section with a table, or none if there would be no rows. */
const tableSection = (
  heading: string,
  note: string | undefined,
  columns: ReadonlyArray<string>,
  rows: ReadonlyArray<ReadonlyArray<string>>
): ReadonlyArray<Section> =>
  rows.length === 0 ? [] : [{ heading, blocks: [...(note ? [{ text: note }] : []), { columns, rows }] }]

export const sectionsOf = (entry: Entry): ReadonlyArray<Section> => [
  { heading: "When it happens", blocks: [{ text: entry.description }] },
  { heading: "What to do", blocks: [{ text: entry.remedy }] },
  {
    heading: "Endpoints",
    blocks: [
      entry.endpoints.length === 0
        ? { text: "No endpoint lists this error, but any may answer with it." }
        : { columns: ["Endpoint"], rows: entry.endpoints.map(({ method, path }) => [`${method} ${path}`]) }
    ]
  },
  ...tableSection(
    "Values that it carries",
    undefined,
    ["Name", "Type", "Sent in", "Description"],
    entry.fields.map((field) => [
      field.name,
      field.type + (field.required ? "" : ", optional"),
      field.sentIn,
      field.description ?? ""
    ])
  ),
  ...tableSection(
    "Headers",
    undefined,
    ["Name", "Description"],
    entry.headers.map(({ name, description }) => [name, description])
  ),
  { heading: "Example response", blocks: [{ code: exampleText(entry.example) }] }
]

const bodyNote = ({ mediaTypes: [mediaType, ...others], members, someKeepTheirOwn }: Guide): string =>
  [
    members.length > 0
      ? `${someKeepTheirOwn ? "Most errors have" : "Every error has"} a body of the same form, of the type ${mediaType}.`
      : `Every error has a line of text as its body, of the type ${mediaType}.`,
    ...(someKeepTheirOwn ? ["The others have one of their own, which their pages show."] : []),
    ...(others.length > 0 ? [`Send an Accept header to get ${others.join(" or ")} instead.`] : []),
    "This is the answer to a request with two wrong inputs:"
  ].join(" ")

const membersNote = ({ members }: Guide): string => {
  const legend = [
    ["[]", "[] stands for each item of a list."],
    ["<", "A word in angle brackets stands for a name that varies."]
  ].flatMap(([sign = "", text = ""]) => (members.some(({ path }) => path.includes(sign)) ? text : []))
  return ["A body can have these members; those with nothing to say are left out.", ...legend].join(" ")
}

export const guideSections = (guide: Guide): ReadonlyArray<Section> => [
  {
    heading: "How to read an error",
    blocks: [
      { text: bodyNote(guide) },
      { code: exampleText(guide.example) },
      ...(guide.members.length === 0
        ? []
        : [
            { text: membersNote(guide) },
            { columns: ["Member", "Meaning"], rows: guide.members.map(({ path, meaning }) => [path, meaning]) }
          ]),
      { text: "The header X-Request-Id identifies the request. Quote it when you report a problem." }
    ]
  },
  ...tableSection(
    "Detail codes",
    "An error can have details. Each is one problem, such as one wrong input, and its code says of what sort. " +
      "Expect other codes too.",
    ["Code", "Meaning"],
    guide.detailCodes.map(({ code, meaning }) => [code, meaning])
  )
]
