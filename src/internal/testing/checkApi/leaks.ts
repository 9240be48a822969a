// What an error body must not hold. Each pattern asks for more than prose has: "select a plan from the list" is no SQL.
import { attempt } from "../../wire/attempt.js"
import { parseJson } from "../../wire/json.js"
import { placesIn } from "./draft.js"

const name = String.raw`["\x60\[]?[a-z_][\w$]*["\x60\]]?`
const column = String.raw`(?:${name}\.){0,2}(?:${name}|\*)`
const condition = String.raw`\s+where\s+\(?${column}\s*(?:[=<>!]|(?:in\s*\(|is\s+(?:not\s+)?null|i?like\s+['$?]))`
const extension = String.raw`\.(?:[cm]?[jt]s|[jt]sx)\b(?![.\w-]*\w)`
const step = String.raw`[\w@.+~-]+[\\/]`
const pathStart = String.raw`(?<![\w:/\\.@~-])`

const patterns = (): ReadonlyArray<readonly [what: string, pattern: RegExp]> => [
  [
    "a stack trace",
    new RegExp(String.raw`\bat [^\n]{0,300}?(?:${extension}|\bnode:[\w/]+|<anonymous>)\S{0,80}?:\d+:\d+`, "g")
  ],
  ["a stack trace", /\n\s+at \S[^\n]{0,300}:\d+(?::\d+)?\)|Traceback \(most recent call last\)/g],
  [
    "an SQL statement",
    /\b(?:SELECT\s[^]{1,500}?\sFROM|INSERT\s+INTO|DELETE\s+FROM|(?:CREATE|ALTER|DROP)\s+TABLE)\s+["`a-z_](?:[\w"`.]*\w)?/g
  ],
  [
    "an SQL statement",
    new RegExp(
      [
        String.raw`\bselect\s+(?:distinct\s+)?(?:\*|count\([^)]{1,50}\)|"\w+"[^]{0,500}?)\s+from\s+${column}`,
        String.raw`\bselect\s[^]{1,500}?\sfrom\s+${column}(?:\s+(?:as\s+)?\w+)?${condition}`,
        String.raw`\bselect\s+${column}(?:\s*,\s*${column}){1,50}\s+from\s+${column}\s*(?:$|;|order by|limit \d|join )`,
        String.raw`\binsert\s+into\s+${column}\s*(?:\([^)]{1,1000}\)\s*(?:values|select)|values\s*\(|default values)`,
        String.raw`\bupdate\s+${column}\s+set\s+${column}\s*=`,
        String.raw`\bdelete\s+from\s+${column}${condition}`
      ].join("|"),
      "gi"
    )
  ],
  [
    "a source path",
    new RegExp(
      [
        String.raw`file:///\S{1,300}?${extension}`,
        String.raw`${pathStart}(?:[A-Z]:\\|\.{0,2}/)(?:${step}){1,30}[\w.-]+(?:\.[cm]?tsx?\b(?![.\w-]*\w)|${extension}:\d+)`,
        String.raw`${pathStart}(?:[A-Z]:\\|\.{0,2}/)?(?:${step}){0,30}(?:src|dist|node_modules)[\\/](?:${step}){0,30}[\w.-]+${extension}`,
        String.raw`${pathStart}(?:[A-Z]:\\|/(?:home|Users|usr|var|srv|opt|tmp|app)/)(?:${step}){0,30}[\w.-]+${extension}`
      ].join("|"),
      "g"
    )
  ]
]

const maxSearched = 100_000

/** The text itself, or the texts in it if it is JSON, where a line break is written as two characters. */
const textsIn = (text: string): ReadonlyArray<string> => {
  const json = parseJson(text)
  if (json === undefined) return [text]
  const values = attempt(() => placesIn([json])) ?? []
  return values.flatMap(([, value]) => (typeof value === "string" ? [value] : []))
}

/** Gives the function that says what a body leaks. `held` has what was sent, which a service may well repeat. */
export const leakFinder = (): ((body: string, held: () => ReadonlyArray<string>) => string | undefined) => {
  const all = patterns()
  const isSuspect = (text: string) => all.some(([, pattern]) => text.slice(0, maxSearched).search(pattern) >= 0)
  return (body, held) => {
    for (const text of textsIn(body).filter(isSuspect)) {
      // A message may quote what was sent, as Schema's do. A match may also run on into the words around it, so the
      // suspect texts of the request are taken out first.
      const echoes = held().flatMap((sent) => [sent, JSON.stringify(sent).slice(1, -1)])
      const own = echoes.filter(isSuspect).reduce((rest, echo) => rest.replaceAll(echo, "…"), text)
      for (const [what, pattern] of all) {
        for (const [found] of own.slice(0, maxSearched).matchAll(pattern))
          if (!echoes.some((echo) => echo.includes(found))) return `The body holds ${what}: ${found.trim()}`
      }
    }
    return undefined
  }
}
