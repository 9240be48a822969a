import type { Operation } from "../openapi/operation.js"
import type { Format } from "../wire/format.js"
import { negotiate } from "../wire/mediaType.js"
import type { Spec } from "../wire/spec.js"
import { entriesOf } from "./entries.js"
import { guideOf } from "./guide.js"
import { contentSecurityPolicy, indexHtml, missingHtml, pageHtml } from "./html.js"
import { indexMarkdown, missingMarkdown, pageMarkdown } from "./markdown.js"
import { nearMatches } from "./nearMatches.js"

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
  // At the root the pages would take every unknown path of one segment.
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
    // Someone who looks a code up has the one that was sent, which a format may spell its own way.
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
      // A browser names HTML. A program that takes anything gets an error that it can read.
      missing(code, form ?? negotiate<Form>([json, html, markdown], accept))
    )
  }

  return [
    { path: root, page: (_, accept) => index(negotiate<Form>(forms, accept)) },
    ...forms.slice(1).map((form): SiteRoute => ({ path: `${root}.${form.extension}`, page: () => index(form) })),
    { path: `${root}/:code`, page: codePage }
  ]
}
