// The pages of the error reference: an index, and a page for each code. Each is HTML, Markdown or JSON, chosen by the
// path's extension or by `Accept`. This file knows nothing of Effect, and routes.ts serves it.
import type { Operation } from "../openapi/operation.js"
import type { Format } from "../wire/format.js"
import { negotiate } from "../wire/mediaType.js"
import type { Spec } from "../wire/spec.js"
import { type Entry, entriesOf } from "./entries.js"
import { guideOf } from "./guide.js"
import { contentSecurityPolicy, indexHtml, missingHtml, pageHtml } from "./html.js"
import { indexMarkdown, missingMarkdown, pageMarkdown } from "./markdown.js"

/** Options of `HttpErrors.reference`. */
export interface ReferenceOptions {
  /** Where it is served. Default: the path of the format's `baseUrl`, or else `/errors`. */
  readonly path?: `/${string}` | undefined
  /** Default: from the API's OpenAPI title. */
  readonly title?: string | undefined
}

export interface Page {
  readonly status: number
  readonly headers: Record<string, string>
  readonly body: string
}

/** What a program is told of a code that has no page. It gets an error, in the service's format. */
export interface Missing {
  readonly nearMatches: ReadonlyArray<string>
}

export interface SiteRoute {
  readonly path: `/${string}`
  readonly page: (code: string | undefined, accept: string | undefined) => Page | Missing
}

const forms = [
  { extension: "html", mediaType: "text/html; charset=utf-8" },
  { extension: "md", mediaType: "text/markdown; charset=utf-8" },
  { extension: "json", mediaType: "application/json" }
] as const

type Form = (typeof forms)[number]

const [html, markdown, json] = forms

const pageOf = (form: Form, body: string, status = 200): Page => ({
  status,
  headers: {
    "content-type": form.mediaType,
    "content-security-policy": contentSecurityPolicy,
    "x-content-type-options": "nosniff",
    vary: "Accept"
  },
  body
})

const rendered = (form: Form, render: Readonly<Record<Form["extension"], () => string>>): Page =>
  pageOf(form, render[form.extension]())

const asJson = (value: unknown) => JSON.stringify(value, undefined, 2)

const maxMatches = 5
const maxCodeLength = 100

/** A code in upper case, with only its letters and digits. The caller chooses it, so its length is limited. */
const normalized = (code: string): string =>
  code
    .slice(0, maxCodeLength)
    .toUpperCase()
    .replace(/[^\p{L}\p{N}]/gu, "")

/** How many letters must be added, dropped or changed to turn one text into the other. */
const editDistance = (a: string, b: string): number => {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index)
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1]
    for (let j = 0; j < b.length; j++) {
      const [diagonal = 0, above = 0, left = 0] = [row[j], row[j + 1], next[j]]
      next.push(Math.min(diagonal + (a[i] === b[j] ? 0 : 1), above + 1, left + 1))
    }
    row = next
  }
  return row[b.length] ?? 0
}

/** The edit distance of a likely match, and `Infinity` otherwise. A match has few typing errors, or one text holds the other. */
const distance = (typed: string, code: string): number => {
  const edits = editDistance(typed, code)
  const overlaps = Math.min(typed.length, code.length) >= 4 && (code.includes(typed) || typed.includes(code))
  return overlaps || edits <= Math.ceil(typed.length / 4) ? edits : Infinity
}

/** The errors that someone may have meant by an unknown code, the likeliest first. "404" finds those with that status. */
const nearMatches = (typed: string, entries: ReadonlyArray<Entry>): ReadonlyArray<Entry> => {
  const ofStatus = entries.filter(({ status }) => String(status) === typed)
  if (ofStatus.length > 0) return ofStatus
  return entries
    .map((entry) => {
      const spellings = new Set([entry.code, entry.sentAs ?? entry.code, entry.name].map(normalized))
      return { entry, edits: Math.min(...Array.from(spellings, (code) => distance(normalized(typed), code))) }
    })
    .filter(({ edits }) => edits < Infinity)
    .sort((a, b) => a.edits - b.edits)
    .slice(0, maxMatches)
    .map(({ entry }) => entry)
}

export const makeSite = (
  operations: ReadonlyArray<Operation>,
  formats: readonly [Format, ...ReadonlyArray<Format>],
  invalidRequest: Spec,
  { path, title = "Error reference" }: ReferenceOptions
): ReadonlyArray<SiteRoute> => {
  const baseUrl = formats.find((format) => format.baseUrl !== undefined)?.baseUrl
  const base = (path ?? (baseUrl === undefined ? "/errors" : new URL(baseUrl, "http://localhost").pathname)).replace(
    /\/$/,
    ""
  )
  // At `/`, the route `/:code` would answer every unknown path of one segment.
  if (!/^\/./.test(base)) throw new Error(`HttpErrors.reference needs a path such as "/errors", not "${base || "/"}".`)
  const root = base as `/${string}`
  const { declared, general } = entriesOf(operations, formats[0])
  const guide = guideOf(operations, formats, invalidRequest)
  const all = [...declared, ...general]

  const index = (form: Form): Page =>
    rendered(form, {
      html: () => indexHtml(title, base, guide, declared, general),
      md: () => indexMarkdown(title, guide, declared, general),
      json: () => asJson({ title, errors: declared, general, guide })
    })

  const page = (code: string, form: Form): Page | undefined => {
    // A format may send a code in its own spelling, and that is the one that a caller will look up.
    const entries = [all.filter((entry) => entry.code === code), all.filter((entry) => entry.sentAs === code)].find(
      (found) => found.length > 0
    )
    return (
      entries &&
      rendered(form, {
        html: () => pageHtml(title, base, code, entries),
        md: () => pageMarkdown(entries),
        json: () => asJson({ errors: entries })
      })
    )
  }

  const missing = (code: string, form: Form): Page | Missing => {
    const near = nearMatches(code, all)
    if (form === json) return { nearMatches: near.map((entry) => entry.code) }
    return pageOf(form, form === html ? missingHtml(title, base, code, near) : missingMarkdown(code, near), 404)
  }

  const codePage: SiteRoute["page"] = (name = "", accept) => {
    const form = forms.find(({ extension }) => name.endsWith(`.${extension}`))
    const code = form ? name.slice(0, -form.extension.length - 1) : name
    return (
      page(name, negotiate<Form>(forms, accept)) ??
      (form && page(code, form)) ??
      // JSON comes first here, so that a program which accepts anything gets an error. A browser asks for HTML by name.
      missing(code, form ?? negotiate<Form>([json, html, markdown], accept))
    )
  }

  return [
    { path: root, page: (_, accept) => index(negotiate<Form>(forms, accept)) },
    ...forms.slice(1).map((form): SiteRoute => ({ path: `${root}.${form.extension}`, page: () => index(form) })),
    { path: `${root}/:code`, page: codePage }
  ]
}
