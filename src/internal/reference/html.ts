import { percentEncode } from "../wire/fieldPath.js"
import type { Entry } from "./entries.js"
import type { Guide } from "./guide.js"
import {
  type Block,
  summaryOf,
  generalNote,
  guideSections,
  introduction,
  noSuchCode,
  otherCode,
  type Section,
  sectionsOf
} from "./wording.js"

/** Markup that is safe as it is. Everything else that goes into a template is escaped. */
interface Html {
  readonly markup: string
}

type Content = Html | string | number | ReadonlyArray<Html>

const markupOf = (content: Content): string => {
  if (typeof content !== "object") return String(content).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`)
  return "markup" in content ? content.markup : content.map(markupOf).join("")
}

// A code formatter would reformat a template that is tagged `html`, and so change the white space of a <pre>.
const markup = (strings: TemplateStringsArray, ...contents: ReadonlyArray<Content>): Html => ({
  markup: String.raw({ raw: strings }, ...contents.map(markupOf))
})

const style = `
:root { color-scheme: light dark; --page: #fff; --panel: #f4f5f7; --line: #d9dce1; --text: #1b1f27; --soft: #565e6c;
  --link: #1c4fc2; --client: #8a4b00; --server: #b3261e }
@media (prefers-color-scheme: dark) { :root { --page: #14161b; --panel: #1e2129; --line: #343945; --text: #e7e9ee;
  --soft: #a3aab8; --link: #8fb2ff; --client: #f0b866; --server: #ff9a92 } }
* { box-sizing: border-box }
body { margin: 0 auto; max-width: 56rem; padding: 1.5rem 1rem 3rem; background: var(--page); color: var(--text);
  font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.2; margin: 1rem 0 .5rem }
h2 { font-size: 1.1rem; margin: 1.75rem 0 .5rem }
p { margin: .5rem 0 }
a { color: var(--link) }
nav { display: flex; flex-wrap: wrap; gap: 1rem; font-size: .9rem }
nav > :first-child { margin-right: auto }
code, pre, td:first-child { font-family: ui-monospace, monospace; font-size: .9em }
pre { margin: 0; padding: 1rem; border-radius: .5rem; background: var(--panel); white-space: pre-wrap }
input { width: 100%; margin-top: .75rem; padding: .6rem .8rem; border: 1px solid var(--soft); border-radius: .5rem;
  background: var(--page); color: inherit; font: inherit }
ul { margin: 0; padding: 0; list-style: none }
li { display: grid; grid-template-columns: 2.5rem 19rem 1fr; gap: 0 .75rem; padding: .55rem 0; border-top: 1px solid var(--line) }
dl { display: flex; flex-wrap: wrap; gap: .75rem 2rem; padding: .75rem 1rem; border-radius: .5rem; background: var(--panel) }
dd { margin: 0 }
small { display: block }
pre + p, table + p { margin-top: 1rem }
.guide td:first-child { width: 22.25rem }
table { width: 100%; border-collapse: collapse }
th, td { padding: .4rem .75rem .4rem 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: baseline }
dt, th, .soft { color: var(--soft) }
dt, th { font-size: .85rem; font-weight: 500 }
.client { color: var(--client) }
.server { color: var(--server) }
[hidden] { display: none }
@media (max-width: 44rem) {
  li { grid-template-columns: 2.5rem 1fr }
  li > :last-child { grid-column: 2 }
  thead, td:empty { display: none }
  td:first-child { font-weight: 600 }
  pre { padding: .75rem; font-size: .8rem }
  tr { display: block; padding: .4rem 0; border-top: 1px solid var(--line) }
  td, .guide td:first-child { display: block; width: auto; padding: 0; border: 0 }
  td + td::before { content: attr(data-label); color: var(--soft) }
}`

const filterScript = `
const input = document.querySelector("input")
input.hidden = false
input.addEventListener("input", () => {
  const words = input.value.toLowerCase().split(" ")
  for (const item of document.querySelectorAll("li")) item.hidden = !words.every((word) => item.dataset.words.includes(word))
  for (const part of document.querySelectorAll("section")) {
    part.hidden = part.matches(".guide") ? input.value.trim() !== "" : !part.querySelector("li:not([hidden])")
  }
  document.querySelector("#none").hidden = !!document.querySelector("li:not([hidden])")
})`

/** The pages load nothing, so a policy that allows nothing but their own style and script fits them. */
export const contentSecurityPolicy =
  "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'; base-uri 'none'"

const documentOf = (title: string, links: Html, main: Html): string =>
  markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${{ markup: style }}</style>
</head>
<body>
<nav>${links}</nav>
<main>${main}</main>
</body>
</html>
`.markup

const otherForms = (path: string): Html => markup`<a href="${path}.md">Markdown</a><a href="${path}.json">JSON</a>`

const home = (title: string, base: string): Html => markup`<a href="${base}">← ${title}</a>`

const statusOf = ({ status }: Entry): Html =>
  markup`<strong class="${status < 500 ? "client" : "server"}">${status}</strong>`

const listOf = (base: string, entries: ReadonlyArray<Entry>): Html => {
  const items = entries.map((entry) => {
    const { code, sentAs, status, category, name, message, description, endpoints } = entry
    const words = [code, sentAs, status, category, name, message, description, ...endpoints.flatMap(Object.values)]
      .join(" ")
      .toLowerCase()
    const other = otherCode(entry)
    const sent = other === undefined ? "" : markup`<small class="soft">sent as ${other}</small>`
    return markup`<li data-words="${words}">${statusOf(entry)}<span><a href="${base}/${percentEncode(code)}"><code>${code}</code></a>${sent}</span><span>${description}</span></li>\n`
  })
  return markup`<ul>\n${items}</ul>`
}

export const indexHtml = (
  title: string,
  base: string,
  guide: Guide,
  declared: ReadonlyArray<Entry>,
  general: ReadonlyArray<Entry>
): string =>
  documentOf(
    title,
    markup`<span></span>${otherForms(base)}`,
    markup`<h1>${title}</h1>
<p>${introduction}</p>
<input type="search" aria-label="Filter the errors" placeholder="Filter by code, status or text" hidden>
<section><h2>Errors of this API</h2>${listOf(base, declared)}</section>
${guideSections(guide).map((section) => markup`<section class="guide">${sectionOf(section)}</section>\n`)}<section><h2>General errors</h2><p class="soft">${generalNote}</p>${listOf(base, general)}</section>
<p id="none" role="status" hidden>No error matches.</p>
<script>${{ markup: filterScript }}</script>`
  )

const blockOf = (block: Block): Html => {
  if ("text" in block) return markup`<p>${block.text}</p>`
  if ("code" in block) return markup`<pre>${block.code}</pre>`
  const { columns, rows } = block
  const head =
    columns.length > 1 ? markup`<thead><tr>${columns.map((column) => markup`<th>${column}</th>`)}</tr></thead>` : ""
  const cells = (row: ReadonlyArray<string>) =>
    row.map((cell, index) => markup`<td data-label="${columns.length > 2 ? `${columns[index]}: ` : ""}">${cell}</td>`)
  return markup`<table>${head}<tbody>${rows.map((row) => markup`<tr>${cells(row)}</tr>`)}</tbody></table>`
}

const sectionOf = ({ heading, blocks }: Section): Html => markup`<h2>${heading}</h2>${blocks.map(blockOf)}\n`

const articleOf = (entry: Entry): Html =>
  markup`<article>
<h1>${statusOf(entry)} ${entry.code}</h1>
<p class="soft">${entry.message}</p>
<dl>${summaryOf(entry).map(([label, value]) => markup`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>
${sectionsOf(entry).map(sectionOf)}</article>`

export const pageHtml = (title: string, base: string, code: string, entries: ReadonlyArray<Entry>): string =>
  documentOf(
    `${code} · ${title}`,
    markup`${home(title, base)}${otherForms(`${base}/${percentEncode(code)}`)}`,
    markup`${entries.map(articleOf)}`
  )

export const missingHtml = (title: string, base: string, code: string, near: ReadonlyArray<Entry>): string =>
  documentOf(
    `No such error · ${title}`,
    home(title, base),
    markup`<h1>No such error</h1>
<p>${noSuchCode(code)}</p>
${near.length > 0 ? markup`<h2>Did you mean</h2>${listOf(base, near)}` : ""}
<p><a href="${base}">See all errors</a></p>`
  )
