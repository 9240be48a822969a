// fast-check shrinks a value by replaying how it was drawn. A draft also holds learned values and changes made later,
// so it is shrunk as the plain data that it is: place by place, from the outside in, until nothing smaller fails.
import { type Draft, isKnownIn, isRecord, isValidAt, type DraftPath, placesIn, withValueAt } from "./draft.js"
import { longText } from "./scalars.js"

/** Sends a draft. It gives `undefined` once no more may be sent. */
export type StillFails = (draft: Draft) => Promise<boolean | undefined>

/** Bounds the smaller drafts that are considered, including those that the schemas refuse and that are never sent. */
const maxCandidates = 3000

const isIntegerText = (value: unknown) => typeof value === "string" && /^-?[1-9]\d{0,30}(e\+\d+)?$/.test(value)

/** Simpler values to try at once, the simplest first. */
const simplerThan = (value: unknown): ReadonlyArray<unknown> => {
  if (Array.isArray(value))
    return value.length === 0 ? [] : [[], ...(value.length > 1 ? [value.slice(0, 1), value.slice(-1)] : [])]
  if (isRecord(value)) return Object.keys(value).length === 0 ? [] : [{}]
  if (typeof value === "number") return [0, 1, Math.trunc(value)].filter((each) => Math.abs(each) < Math.abs(value))
  if (typeof value !== "string") return value === true ? [false] : []
  const odd = [...new Set(value.match(/[^a-z\d]/giu))].slice(0, 8)
  const plain = ["", "a", "0", "1", ...odd, longText(value.length)]
  return plain
    .slice(0, plain.includes(value) ? plain.indexOf(value) : undefined)
    .filter(({ length }) => length <= value.length)
}

/** How large a value is, and how to make it with a lesser size. The least size that fails is found by halving. */
const scaleOf = (value: unknown): readonly [size: number, resize: (size: number) => unknown] | undefined => {
  if (Array.isArray(value)) return [value.length, (size) => value.slice(0, size)]
  if (Number.isInteger(value) || isIntegerText(value)) {
    const signed = (size: number) => Math.sign(Number(value)) * size
    const size = Math.min(Math.abs(Number(value)), 2 ** 53)
    return [size, (less) => (typeof value === "string" ? String(signed(less)) : signed(less))]
  }
  if (typeof value !== "string") return undefined
  const characters = [...value]
  return [characters.length, (size) => characters.slice(0, size).join("")]
}

/** Calls `stillFails` with ever smaller drafts. The last one for which it was true is the smallest. */
export const shrink = async (failing: Draft, stillFails: StillFails): Promise<void> => {
  let [best, left] = [failing, maxCandidates]
  const keeps = async (draft: Draft) => {
    const fails = await stillFails(draft)
    if (fails === undefined) left = 0
    if (fails) best = draft
    return fails === true
  }
  const keepsAt = async (path: DraftPath, value: unknown) => {
    if (left-- <= 0) return false
    const draft = withValueAt(best, path, value)
    return (failing.isBroken || isValidAt(draft, path)) && keeps(draft)
  }

  // With another id the request might fail for another reason.
  const isKnown = (value: unknown) => isKnownIn(failing, value)

  /** Gives true if it has removed the place. */
  const simplify = async (path: DraftPath, value: unknown) => {
    if (path.length > 1 && (await keepsAt(path, undefined))) return true
    for (const simpler of isKnown(value) ? [] : simplerThan(value)) if (await keepsAt(path, simpler)) break
    return false
  }
  const halve = async (path: DraftPath, value: unknown) => {
    const [size = 0, resize] = isKnown(value) ? [] : (scaleOf(value) ?? [])
    for (let [passes, fails] = [0, size]; resize && fails - passes > 1 && left > 0;) {
      // While the bounds are far apart their geometric mean is tried, which needs fewer requests than halving.
      const middle = Math.floor(
        fails > 4 * (passes + 1) ? Math.sqrt(fails * (passes + 1)) : passes + (fails - passes) / 2
      )
      if (await keepsAt(path, resize(middle))) fails = middle
      else passes = middle
    }
    return false
  }

  if (best.accept !== undefined) await keeps({ ...best, accept: undefined })
  for (const step of [simplify, halve, simplify]) {
    for (let index = 0; left > 0; index++) {
      const [path, value] = placesIn(best.inputs)[index] ?? []
      if (path === undefined) break
      // Where a place was removed, the next one now has its index.
      if (await step(path, value)) index--
    }
  }
}
