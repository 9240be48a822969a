// `fc.stringMatching` refuses lookarounds and flags, and never ends on a class such as `[^\x00-\x7f]`. This reads a
// regular expression loosely and always ends. The schema then says whether the text will do.
import { tokens } from "../../openapi/pattern.js"
import { attempt } from "../../wire/attempt.js"
import type { Random } from "./random.js"

const ascii = Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index))

/** The first of these lists that has a character for an atom is used. */
const alphabets = [ascii.filter((character) => /[a-z\d]/i.test(character)), ascii, [..."éßΩЖאع中あ😀\t\n"]]

const charactersByAtom = new Map<string, ReadonlyArray<string>>()

const charactersFor = (atom: string): ReadonlyArray<string> => {
  const known = charactersByAtom.get(atom)
  if (known) return known
  const pattern = attempt(() => new RegExp(`^${atom}$`, /\\p/i.test(atom) ? "u" : ""))
  const fitting = [...alphabets, [...atom]].map((alphabet) => alphabet.filter((each) => pattern?.test(each)))
  const characters = fitting.find((alphabet) => alphabet.length > 0) ?? [atom]
  charactersByAtom.set(atom, characters)
  return characters
}

type Piece = () => string

const maxCharacters = 2000

const repeatsOf = (token: string): readonly [min: number, max: number] | undefined => {
  const [, min, comma, max] = /^\{(\d+)(,?)(\d*)\}/.exec(token) ?? []
  if (min !== undefined) return [Number(min), comma ? Number(max || Infinity) : Number(min)]
  if (token.startsWith("?")) return [0, 1]
  return /^[*+]/.test(token) ? [token.startsWith("+") ? 1 : 0, Infinity] : undefined
}

/**
 * A text that a regular expression is likely to match. No repeat goes more than `extra` past its least count. With a
 * `digit`, that stands wherever it may and repeats go as far as they can, which gives the bounds of a decimal text.
 */
export const textForPattern = (pattern: string, random: Random, extra: number, digit?: "0" | "9"): string => {
  const pending = Array.from(pattern.match(tokens) ?? []).reverse()
  let left = maxCharacters
  const repeated =
    (piece: Piece, [min, max]: readonly [number, number]): Piece =>
    () => {
      const [least, most] = [Math.min(min, maxCharacters), Math.min(max, min + extra, maxCharacters)]
      // The longer of two, since a short text is soon one that the service has already.
      const length = digit && most > 1 ? most : Math.max(random.int(least, most), random.int(least, most))
      return Array.from({ length }, () => (left-- > 0 ? piece() : "")).join("")
    }
  const characterFor = (atom: string) =>
    digit && charactersFor(atom).includes(digit) ? digit : random.pick(charactersFor(atom))
  const group = (): Piece => {
    const alternatives: Array<Array<Piece>> = [[]]
    for (let token = pending.pop(); token !== undefined && token !== ")"; token = pending.pop()) {
      const [pieces = [], repeats, atom] = [alternatives.at(-1), repeatsOf(token), token]
      if (token === "|") alternatives.push([])
      else if (/^\(\?<?[=!]/.test(token)) group()
      else if (token.startsWith("(")) pieces.push(group())
      else if (repeats) pieces.push(repeated(pieces.pop() ?? (() => ""), repeats))
      else if (!/^(\^|\$|\\[bB])$/.test(token)) pieces.push(() => characterFor(atom))
    }
    return () =>
      random
        .pick(alternatives)
        .map((piece) => piece())
        .join("")
  }
  return group()()
}
