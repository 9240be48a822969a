// Parsing and measuring a request's JSON body, with messages that quote nothing of it.
const quote = 0x22
const backslash = 0x5c
const openBracket = 0x5b
const closeBracket = 0x5d
const openBrace = 0x7b
const closeBrace = 0x7d

const followsSibling = (text: string, index: number): boolean =>
  text[index - 1] === "," && (text[index - 2] === "}" || text[index - 2] === "]")

/**
 * A quick upper bound on the depth, which spares most bodies the exact scan. It counts the opening brackets, except
 * those right after a sibling's end, as in `},{`. A bracket inside a string can only raise the count.
 */
const mayNestDeeperThan = (text: string, limit: number): boolean => {
  let levels = 0
  for (const bracket of ["{", "["])
    for (let index = text.indexOf(bracket); index >= 0; index = text.indexOf(bracket, index + 1))
      if (!followsSibling(text, index) && ++levels > limit) return true
  return false
}

/** Whether JSON text nests deeper than a limit. Schemas and `JSON.stringify` recurse, so depth overflows the stack. */
const nestsDeeperThan = (text: string, limit: number): boolean => {
  if (text.length <= 2 * limit || !mayNestDeeperThan(text, limit)) return false
  const { length } = text
  let depth = 0
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index)
    if (code === quote) {
      for (index++; index < length; index++) {
        const inString = text.charCodeAt(index)
        if (inString === quote) break
        if (inString === backslash) index++
      }
    } else if (code === openBrace || code === openBracket) {
      if (++depth > limit) return true
    } else if (code === closeBrace || code === closeBracket) depth--
  }
  return false
}

// The parser's own message quotes the body, so only its position is used.
const syntaxReason = (text: string, error: unknown): string => {
  if (text.slice(0, 8).includes("\0")) return "The body is in UTF-16 or UTF-32; send JSON in UTF-8"
  if (text === "") return "The body is empty"
  if (text.trim() === "") return "The body is empty but for white space; send JSON"
  const position = /at position (\d+)/.exec(String(error))?.[1]
  if (/end of JSON/.test(String(error)) || Number(position) >= text.length)
    return "The body is not valid JSON: it ends too early"
  return `The body is not valid JSON${position === undefined ? "" : `: see character ${Number(position) + 1}`}`
}

/** What is wrong with a JSON body. Unlike the parser's own message, its message quotes nothing of the body. */
export class JsonSyntaxError extends SyntaxError {}

const depthError = (limit: number) => new JsonSyntaxError(`The body is nested more than ${limit} levels deep`)

export const tooDeep = (text: string, limit: number): JsonSyntaxError | undefined =>
  nestsDeeperThan(text, limit) ? depthError(limit) : undefined

const isNested = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !ArrayBuffer.isView(value)

/** {@link tooDeep} for a body that has been parsed. */
export const parsedTooDeep = (value: unknown, limit: number): JsonSyntaxError | undefined => {
  let level = [value].filter(isNested)
  for (let depth = 1; level.length > 0; depth++) {
    if (depth > limit) return depthError(limit)
    const next: Array<object> = []
    for (const each of level) for (const member of Object.values(each)) if (isNested(member)) next.push(member)
    level = next
  }
  return undefined
}

/** The value of a request body, or a JsonSyntaxError. A byte-order mark is ignored. */
export const parseRequestJson = (body: string): unknown => {
  const text = body.startsWith("\uFEFF") ? body.slice(1) : body
  try {
    return JSON.parse(text)
  } catch (error) {
    return new JsonSyntaxError(syntaxReason(text, error))
  }
}

/** Whether a parsed value holds at most this many values. A long string counts as several. */
export const isWithin = (value: unknown, maxValues: number): boolean => {
  const pending: Array<object> = []
  let count = 0
  const fits = (each: unknown): boolean => {
    if (typeof each === "string") count += each.length >> 7
    else if (isNested(each)) pending.push(each)
    return ++count <= maxValues
  }
  if (!fits(value)) return false
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (Array.isArray(next)) {
      if (!next.every(fits)) return false
    } else for (const key in next) if (!fits((next as Record<string, unknown>)[key])) return false
  }
  return true
}
