// Chooses a language from an Accept-Language header: https://www.rfc-editor.org/rfc/rfc9110#section-12.5.4
import { attempt } from "../../wire/attempt.js"

const maxRanges = 32

/** A language tag, such as `de` or `pt-BR`. Nothing else may go into a Content-Language header. */
export const isLanguageTag = (text: string): boolean => /^[a-z]{2,8}(-[a-z\d]{1,8}){0,7}$/i.test(text)

interface Range {
  readonly range: string
  readonly quality: number
}

/** The header's ranges in lower case, best first. One that is malformed is skipped. */
const rangesOf = (header: string): ReadonlyArray<Range> =>
  header
    .toLowerCase()
    .split(",", maxRanges)
    .flatMap((entry) => {
      const [name = "", weight = "q=1"] = entry.split(";", 2)
      const range = name.trim().replaceAll("_", "-")
      const quality = Number(/^q=([\d.]+)$/.exec(weight.replace(/\s/g, ""))?.[1])
      return (range === "*" || isLanguageTag(range)) && quality <= 1 ? [{ range, quality }] : []
    })
    .sort((a, b) => b.quality - a.quality)

/** Whether a tag is this range, or a narrower form of it. */
const covers = (range: string, tag: string): boolean => tag === range || tag.startsWith(`${range}-`)

const scriptOf = (tag: string): string | undefined => attempt(() => new Intl.Locale(tag).maximize().script)

/** The tag itself, else the nearest broader one, else another region that is written in the same script. */
const nearest = (range: string, tags: ReadonlyArray<string>): string | undefined => {
  const [language = ""] = range.split("-", 1)
  const related = tags.filter((tag) => covers(language, tag))
  if (related.length < 2 && (related[0] === undefined || covers(related[0], range))) return related[0]
  const script = scriptOf(range)
  const readable = related.filter((tag) => tag === range || scriptOf(tag) === script)
  const broader = (among: ReadonlyArray<string>) =>
    among.filter((tag) => covers(tag, range)).sort((a, b) => b.length - a.length)[0]
  return broader(readable) ?? readable[0] ?? broader(related) ?? related.find((tag) => covers(range, tag))
}

/** The tag that an Accept-Language header likes best, if it likes any. The tags are in lower case. */
export const pickLanguage = (tags: ReadonlyArray<string>, header: string | undefined): string | undefined => {
  const ranges = rangesOf(header ?? "")
  const isRefused = (tag: string) => {
    const [narrowest] = ranges.filter(({ range }) => covers(range, tag)).sort((a, b) => b.range.length - a.range.length)
    return narrowest?.quality === 0
  }
  const allowed = tags.filter((tag) => !isRefused(tag))
  for (const { range, quality } of ranges) {
    if (quality === 0) break
    const tag = range === "*" ? allowed[0] : nearest(range, allowed)
    if (tag !== undefined) return tag
  }
  return undefined
}
