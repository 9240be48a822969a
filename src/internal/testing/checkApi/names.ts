// How the name of a parameter or a field is matched with the names under which values were seen.
import { cached } from "../../wire/cached.js"

const singular = (word: string): string =>
  word
    .replace(/(?<=[^aeiou])ies$/, "y")
    .replace(/(?<=ss|x|ch|sh|tatus)es$/, "")
    .replace(/(?<=\w[^su])s$/, "")

const wordsByName = new Map<string, ReadonlyArray<string>>()

/** The cache is emptied at this size, because the keys of a record in a response may be any data. */
const maxNames = 10_000

/** `order_ids`, `orderId` and `X-Order-ID` all end in "order" and "id". */
export const wordsInName = (name: string): ReadonlyArray<string> => {
  const words =
    wordsByName.get(name) ??
    name
      .replace(/([a-z\d])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .split(/[^\p{L}\d]+/u)
      .filter((word) => word !== "")
      .map(singular)
  if (wordsByName.size >= maxNames) wordsByName.clear()
  wordsByName.set(name, words)
  return words
}

/** The words of a name and of the thing that it belongs to: the `id` of an `order`. */
export interface Name {
  readonly own: ReadonlyArray<string>
  readonly owner: ReadonlyArray<string>
}

const endingsOf = (words: ReadonlyArray<string>) => words.map((_, index) => words.slice(index).join(" "))

// A name of several words, such as `customerId`, already says what it belongs to, so its owner is not added.
const keysByWords = cached((own: Name["own"]) =>
  cached((owner: Name["owner"]) => endingsOf(own.length > 1 ? own : [...owner, ...own]))
)

/** The keys that a value is stored and looked up under, the most exact first: "journal entry id", "entry id", "id". */
export const lookupKeysOf = ({ owner, own }: Name): ReadonlyArray<string> => keysByWords(own)(owner)

/** Whether a value of this name is likely to stand for something that must exist. */
export const isIdName = ({ own }: Name): boolean => /^(id|uuid|guid)$/.test(own.at(-1) ?? "")
