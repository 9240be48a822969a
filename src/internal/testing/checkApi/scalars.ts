// The texts and numbers that are proposed for a schema: typical ones, which should get a request accepted, and edges.
import type { Bounds } from "./model.js"
import { textForPattern } from "./patternText.js"
import type { Random } from "./random.js"

/** The kinds of edge value, in the order in which an endpoint is first tried with them. */
export const edges = [
  "noItems",
  "most",
  "empty",
  "nul",
  "least",
  "script",
  "plain",
  "syntax",
  "noInnerItems",
  "blank"
] as const

export type Edge = (typeof edges)[number]

const letters = (random: Random, length: number, alphabet = "abcdefghijklmnopqrstuvwxyz"): string =>
  Array.from({ length }, () => alphabet.charAt(random.int(0, alphabet.length - 1))).join("")

const uuid = (random: Random): string =>
  "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replace(/x+/g, ({ length }) => letters(random, length, "0123456789abcdef"))

/** An ISO date. Names such as `from` get an earlier one than names such as `to`, so that a range is valid. */
const day = (random: Random, name: string): string => {
  const isStart = /\b(start|from|begin|since|after|min|in)\b/.test(name)
  const isEnd = /\b(end|to|until|before|due|expire|expiry|max|out)\b/.test(name)
  const month = isStart ? random.int(1, 3) : isEnd ? random.int(10, 12) : random.int(4, 9)
  // Some dates must lie ahead and some behind. No clock is read, so that a seed always gives the same requests.
  const year = /\b(birth|birthday|birthdate|born|dob)\b/.test(name)
    ? 1990
    : isStart || isEnd || random.chance(0.7)
      ? 2031
      : 2024
  return `${year}-${String(month).padStart(2, "0")}-${random.int(10, 28)}`
}

const oneOf =
  (...texts: ReadonlyArray<string>) =>
  (random: Random) =>
    random.pick(texts)

/** Well-known kinds of text, and the names that suggest each. Hosts and addresses are those reserved for examples. */
const wellKnown: ReadonlyArray<readonly [names: RegExp, make: (random: Random, name: string) => string]> = [
  [/\b(at|time|timestamp|datetime)$/, (random, name) => `${day(random, name)}T12:00:00.000Z`],
  [/\b(date|day|from|to|since|until|on)$/, day],
  [/\b(birth|birthday|birthdate|born|dob)$/, (random) => day(random, "birth")],
  [/\b(e ?mail|email address)$/, (random) => `${letters(random, 8)}@example.com`],
  [/\b(url|uri|link|website|href)$/, (random) => `https://example.invalid/${letters(random, 6)}`],
  [/\b(id|uuid|guid)$/, uuid],
  [/\b(amount|price|total|rate|balance)$/, (random) => `${random.int(1, 99)}.50`],
  [/\b(limit|offset|page|count|size|quantity|number)$/, (random) => String(random.int(1, 9))],
  [/\bpassword$/, (random) => `Aa1!${letters(random, 10)}`],
  [/\bcurrency( code)?$/, oneOf("USD", "USD", "EUR")],
  [/\bcountry( code)?$/, oneOf("US", "US", "DE")],
  [/\b(locale|language)$/, oneOf("en", "en-US")],
  [/\b(time ?zone|tz)$/, oneOf("UTC", "Europe/Berlin")],
  [/\bphone( number)?$/, (random) => `+120255501${random.int(10, 99)}`],
  [/\b(zip|postal)( code)?$/, (random) => String(random.int(10_000, 99_999))],
  [/\bcolou?r$/, (random) => `#${letters(random, 6, "0123456789abcdef")}`],
  [/\bip( address)?$/, (random) => `192.0.2.${random.int(1, 254)}`],
  [/\b(host|hostname|domain)$/, (random) => `${letters(random, 6)}.invalid`],
  [/\bversion$/, (random) => `1.${random.int(0, 99)}.0`],
  [/\biban$/, oneOf("DE89370400440532013000")],
  [/\bcard( number)?$/, oneOf("4242424242424242")],
  [/\bisbn$/, oneOf("9780306406157")],
  [/\bcron$/, oneOf("0 0 * * *")],
  [/\bjson$/, oneOf("{}", "[]")],
  [/\b(code|sku)$/, (random) => letters(random, 6).toUpperCase()]
]

/**
 * A text of this length with spaces in it, since many regular expressions backtrack without end on a long run of
 * letters.
 */
export const longText = (length: number): string => "".padEnd(length, "aaaaaaaaaa ").replace(/ $/, "a")

const maxRun = 24

const ofLength = (random: Random, { minLength = 0, maxLength = Infinity }: Bounds, wanted: number): string => {
  const length = Math.min(Math.max(wanted, minLength), maxLength, 100_000)
  const start = letters(random, Math.min(length, 10))
  return length <= maxRun ? start.padEnd(length, "a") : start + longText(length).slice(start.length)
}

/** Leaves out the long texts if a pattern repeats a repeat, as `(\w+\.?)*` does. Refusing one may take it years. */
export function* harmless({ patterns = [], minLength = 0 }: Bounds, texts: Iterable<string>): Iterable<string> {
  const mayBacktrack = patterns.some((pattern) => /[+*][^()]*\)[+*]/.test(pattern))
  for (const text of texts) if (!mayBacktrack || text.length <= Math.max(maxRun, minLength)) yield text
}

/** The well-known kinds of text, with those first that the name suggests. */
export function* wellKnownTexts(random: Random, name: string): Iterable<string> {
  for (const [names, make] of wellKnown) if (names.test(name)) yield make(random, name)
  for (const [, make] of wellKnown) yield make(random, name)
}

/** Proposals, from the most likely to the least. */
export function* typicalTexts(random: Random, bounds: Bounds, name: string): Iterable<string> {
  for (const [names, make] of wellKnown) if (names.test(name)) yield make(random, name)
  yield ofLength(random, bounds, 8)
  for (const extra of [6, 6, 12, 2, bounds.minLength ?? 20, 0])
    for (const pattern of bounds.patterns ?? []) yield textForPattern(pattern, random, extra)
  yield* wellKnownTexts(random, "")
  // For a filter that only some texts pass, such as one with a check digit.
  for (let length = 1; length <= 20; length++)
    for (const alphabet of [undefined, "0123456789", "ABCDEFGHIJKLMNOPQRSTUVWXYZ"])
      yield letters(random, Math.max(length, bounds.minLength ?? 0), alphabet)
}

const oddTexts: Partial<Record<Edge, ReadonlyArray<string>>> = {
  nul: ["a\0b"],
  script: ["Zoë 日本語 مرحبا 😀", "é😀", "İß中"],
  syntax: [`a'b"c\\(%_[*<&`, `a'b"c(_*`, "%", "'", "__proto__", "constructor", "null"],
  blank: [" ", " a ", "a\nb", "a\tb"],
  plain: ["a", "0", "-1", "1.5", "A-b_c", "NaN"]
}

/** Proposals at an edge, with the oddest first unless they are varied. A schema may take none of them. */
export const edgeTexts = (random: Random, bounds: Bounds, edge: Edge, isVaried: boolean): ReadonlyArray<string> => {
  const matching = (extra: number, digit: "0" | "9") =>
    (isVaried ? random.shuffled([digit, undefined]) : [digit, undefined]).flatMap((each) =>
      (bounds.patterns ?? []).map((pattern) => textForPattern(pattern, random, extra, each))
    )
  if (edge === "empty" || edge === "least") return [ofLength(random, bounds, 0), "0001-01-01", ...matching(0, "0")]
  if (edge === "most") {
    // A pattern may take for ever to refuse a long text that was not made for it.
    const lengths = bounds.patterns ? [] : [bounds.maxLength ?? random.pick([300, 300, 5000]), 300, 80]
    const longest = lengths.map((length) => ofLength(random, bounds, length))
    return [...longest, ...matching(bounds.maxLength ?? 300, "9"), "9999-12-31"]
  }
  const odd = oddTexts[edge] ?? []
  const texts = isVaried ? random.shuffled(odd) : odd
  return texts.map((text) => text.padEnd(Math.min(bounds.minLength ?? 0, 100_000), "a"))
}

/** Proposals, from the most likely to the least. `wanted` is a small positive integer. */
export function* typicalNumbers(random: Random, bounds: Bounds, name: string, wanted: number): Iterable<number> {
  const { minimum = -Infinity, maximum = Infinity, multipleOf = 1 } = bounds
  if (name.endsWith("year")) yield 2031
  if (/\b(offset|skip)$/.test(name)) yield 0
  yield wanted * multipleOf
  const low = Number.isFinite(minimum) ? minimum : Math.min(maximum - 100, 0)
  const high = Math.min(maximum, low + 100 * multipleOf)
  const within = () => low + ((high - low) * random.int(0, 1000)) / 1000
  for (let count = 0; count < 20; count++) yield* [Math.round(within() / multipleOf) * multipleOf, within()]
  yield* [0, 1000, -1, 0.5, 1_000_000]
}

/** Proposals at an edge: the schema's own bounds, and those of the columns and integers that may be behind it. */
export const edgeNumbers = (random: Random, bounds: Bounds, edge: Edge): ReadonlyArray<number> => {
  const { minimum, maximum, multipleOf = 1 } = bounds
  const large = random.pick([Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER, 2 ** 31, 1e21])
  const towards = (bound: number | undefined, sign: number) => {
    const ends = bound === undefined ? [sign * large, sign * 2 ** 31, sign] : [bound, bound - sign]
    return ends.flatMap((end) => [end, Math.trunc(end / multipleOf) * multipleOf])
  }
  if (edge === "most") return towards(maximum, 1)
  if (edge === "least") return towards(minimum, -1)
  if (edge === "empty") return [0, ...towards(minimum ?? 0, -1)]
  if (edge === "syntax") return [random.pick([0.1, 1.005, 1e-7])]
  return edge === "plain" || edge === "blank" ? [random.pick([-1, 0, 1, random.int(-1000, 100_000)])] : []
}
