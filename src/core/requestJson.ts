/** Whether JSON text nests deeper than a limit. Schemas and `JSON.stringify` recurse, so depth overflows the stack. */
const nestsDeeperThan = (text: string, limit: number): boolean => {
  if (text.length <= 2 * limit) return false
  let depth = 0
  for (let index = 0; index < text.length; index++) {
    const char = text[index]
    if (char === '"') {
      for (index++; index < text.length && text[index] !== '"'; index++) if (text[index] === "\\") index++
    } else if (char === "{" || char === "[") {
      if (++depth > limit) return true
    } else if (char === "}" || char === "]") depth--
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

export const tooDeep = (text: string, limit: number): JsonSyntaxError | undefined =>
  nestsDeeperThan(text, limit) ? new JsonSyntaxError(`The body is nested more than ${limit} levels deep`) : undefined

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
  const pending = [value]
  let count = 1
  while (pending.length > 0 && count <= maxValues) {
    const next = pending.pop()
    if (typeof next === "string") count += next.length >> 7
    if (typeof next !== "object" || next === null || ArrayBuffer.isView(next)) continue
    const children: ReadonlyArray<unknown> = Array.isArray(next) ? next : Object.keys(next)
    if ((count += children.length) > maxValues) break
    for (const child of children) pending.push(children === next ? child : Reflect.get(next, String(child)))
  }
  return count <= maxValues
}
