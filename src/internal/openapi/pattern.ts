import { attempt } from "../wire/attempt.js"

/** The atoms, groups and quantifiers of a regular expression. */
export const tokens = /\\p\{[^}]*\}|\\.|\[(?:\\.|[^\]\\])*\]|\(\?(?:[:=!]|<[=!]|<\w+>)|\{\d+,?\d*\}\??|[*+?]\??|[^]/g

const characters = [..."a1A-_.@ /:", ...Array.from({ length: 94 }, (_, index) => String.fromCharCode(33 + index))]

const characterFor = (atom: string): string => {
  const pattern = attempt(() => new RegExp(`^${atom}$`, atom.includes("\\p") ? "u" : ""))
  return characters.find((character) => pattern?.test(character)) ?? atom
}

/** A text that a regular expression is likely to match: its first alternative, with repeats kept short. */
export const textMatching = (pattern: string): string => {
  const pending = Array.from(pattern.match(tokens) ?? []).reverse()
  const group = (): string => {
    const alternatives: Array<Array<string>> = [[]]
    for (let token = pending.pop(); token !== undefined && token !== ")"; token = pending.pop()) {
      const atoms = alternatives.at(-1) ?? []
      const count = /^\{(\d+)/.exec(token)?.[1]
      if (token === "|") alternatives.push([])
      else if (/^\(\?<?[=!]/.test(token)) group()
      else if (token.startsWith("(")) atoms.push(group())
      else if (count !== undefined) atoms.push((atoms.pop() ?? "").repeat(Math.min(Number(count), 1000)))
      else if (/^[*?]/.test(token)) atoms.pop()
      else if (!/^(\^|\$|\\b|\+\??)$/.test(token)) atoms.push(characterFor(token))
    }
    return alternatives[0]?.join("") ?? ""
  }
  return group()
}
