import type { Operation } from "../contract/operation.js"
import type { Format } from "../format.js"
import { negotiate } from "../mediaType.js"
import { entriesOf } from "./entries.js"
import { contentSecurityPolicy, indexHtml, pageHtml } from "./html.js"
import { indexMarkdown, pageMarkdown } from "./markdown.js"

/** Options of `HttpErrors.reference`. */
export interface ReferenceOptions {
  /** Where it is served. Default: the path of the format's `baseUrl`, or else `/errors`. */
  readonly path?: `/${string}` | undefined
  /** Default: from the API's OpenAPI title. */
  readonly title?: string | undefined
}

export interface Page {
  readonly headers: Record<string, string>
  readonly body: string
}

export interface SiteRoute {
  readonly path: `/${string}`
  readonly page: (code: string | undefined, accept: string | undefined) => Page | undefined
}

const forms = [
  { extension: "html", mediaType: "text/html; charset=utf-8" },
  { extension: "md", mediaType: "text/markdown; charset=utf-8" },
  { extension: "json", mediaType: "application/json" }
] as const

type Form = (typeof forms)[number]

const pageOf = (form: Form, render: Readonly<Record<Form["extension"], () => string>>): Page => ({
  headers: {
    "content-type": form.mediaType,
    "content-security-policy": contentSecurityPolicy,
    "x-content-type-options": "nosniff",
    vary: "Accept"
  },
  body: render[form.extension]()
})

const asJson = (value: unknown) => JSON.stringify(value, undefined, 2)

export const makeSite = (
  operations: ReadonlyArray<Operation>,
  formats: readonly [Format, ...ReadonlyArray<Format>],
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
  const all = [...declared, ...general]

  const index = (form: Form): Page =>
    pageOf(form, {
      html: () => indexHtml(title, base, declared, general),
      md: () => indexMarkdown(title, declared, general),
      json: () => asJson({ title, errors: declared, general })
    })

  const page = (code: string, form: Form): Page | undefined => {
    // Someone who looks a code up has the one that was sent, which a format may spell its own way.
    const entries = [all.filter((entry) => entry.code === code), all.filter((entry) => entry.sentAs === code)].find(
      (found) => found.length > 0
    )
    return (
      entries &&
      pageOf(form, {
        html: () => pageHtml(title, base, code, entries),
        md: () => pageMarkdown(entries),
        json: () => asJson({ errors: entries })
      })
    )
  }

  const codePage: SiteRoute["page"] = (name = "", accept) => {
    const form = forms.find(({ extension }) => name.endsWith(`.${extension}`))
    return page(name, negotiate<Form>(forms, accept)) ?? (form && page(name.slice(0, -form.extension.length - 1), form))
  }

  return [
    { path: root, page: (_, accept) => index(negotiate<Form>(forms, accept)) },
    ...forms.slice(1).map((form): SiteRoute => ({ path: `${root}.${form.extension}`, page: () => index(form) })),
    { path: `${root}/:code`, page: codePage }
  ]
}
