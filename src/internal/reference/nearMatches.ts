import type { Entry } from "./entries.js"

const maxMatches = 5
const maxLength = 100

const squeezed = (code: string): string =>
  code
    .slice(0, maxLength)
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

/** Infinite for a code that is neither a few slips from what was typed, nor holds it, nor is a part of it. */
const distance = (typed: string, code: string): number => {
  const edits = editDistance(typed, code)
  const overlaps = Math.min(typed.length, code.length) >= 4 && (code.includes(typed) || typed.includes(code))
  return overlaps || edits <= Math.ceil(typed.length / 4) ? edits : Infinity
}

/** The errors that a code without a page may have meant, the likeliest first. A status finds those that have it. */
export const nearMatches = (typed: string, entries: ReadonlyArray<Entry>): ReadonlyArray<Entry> => {
  const ofStatus = entries.filter(({ status }) => String(status) === typed)
  if (ofStatus.length > 0) return ofStatus
  return entries
    .map((entry) => {
      const spellings = new Set([entry.code, entry.sentAs ?? entry.code, entry.name].map(squeezed))
      return { entry, edits: Math.min(...Array.from(spellings, (code) => distance(squeezed(typed), code))) }
    })
    .filter(({ edits }) => edits < Infinity)
    .sort((a, b) => a.edits - b.edits)
    .slice(0, maxMatches)
    .map(({ entry }) => entry)
}
