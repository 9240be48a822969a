/** Headers as Node, fetch or Effect give them, in any letter case. */
export type HeadersInput =
  | Readonly<Record<string, string | number | ReadonlyArray<string> | undefined>>
  | Iterable<readonly [string, string]>

/** Lower-cases the names and joins repeats. Cookies hold commas, so they are joined by line breaks. */
export const normalizeHeaders = (input: HeadersInput | undefined): Record<string, string> => {
  const headers = new Map<string, string>()
  for (const [key, values] of input && Symbol.iterator in input ? input : Object.entries(input ?? {})) {
    const name = key.toLowerCase()
    const all = [headers.get(name), values].flat().filter((value) => value !== undefined && value !== null)
    if (all.length > 0) headers.set(name, all.join(name === "set-cookie" ? "\n" : ", "))
  }
  return Object.fromEntries(headers)
}

/** Reads Retry-After, in seconds or as an HTTP date. A date counts from the response's own Date, if it has one. */
export const retryAfterMillis = (headers: Readonly<Record<string, string>>): number | undefined => {
  const value = headers["retry-after"]?.trim() ?? ""
  if (/^\d{1,12}(\.\d+)?$/.test(value)) return Math.round(Number(value) * 1000)
  // Date.parse takes nearly anything, and reads a date with no zone as local time.
  const date = /\d\d:\d\d:\d\d/.test(value) ? Date.parse(/ \d{4}$/.test(value) ? `${value} GMT` : value) : NaN
  return Number.isNaN(date) ? undefined : Math.max(0, date - (Date.parse(headers["date"] ?? "") || Date.now()))
}
