/** A media type without its parameters, in lower case. */
export const essence = (mediaType: string): string => {
  const end = mediaType.indexOf(";")
  return (end < 0 ? mediaType : mediaType.slice(0, end)).trim().toLowerCase()
}

export const isJson = (mediaType: string): boolean => mediaType === "application/json" || mediaType.endsWith("+json")

/** Whether a media type falls in a range such as `text/*`. Both are essences. */
export const inRange = (mediaType: string, range: string): boolean =>
  range === mediaType || range === "*/*" || (range.endsWith("/*") && mediaType.startsWith(range.slice(0, -1)))

interface Range {
  readonly range: string
  readonly quality: number
}

const maxRanges = 32

const parseAccept = (accept: string): ReadonlyArray<Range> =>
  accept.split(",", maxRanges).flatMap((entry) => {
    const quality = Number(/;\s*q\s*=([^;]*)/i.exec(entry)?.[1] ?? 1)
    return quality >= 0 && quality <= 1 ? [{ range: essence(entry), quality }] : []
  })

/**
 * Picks the offer that an Accept header likes best: by quality, then named before wildcard, then in the header's
 * order. A missing or odd header, or one that takes none of them, gets the first.
 */
export const negotiate = <A extends { readonly mediaType: string }>(
  offers: readonly [A, ...ReadonlyArray<A>],
  accept: string | undefined
): A => {
  let best = offers[0]
  if (offers.length === 1 || accept === undefined) return best
  const ranges = parseAccept(accept)
  const offersPlainJson = offers.some((offer) => essence(offer.mediaType) === "application/json")
  let bestMatch = { quality: 0, rank: 0 }
  for (const offer of offers) {
    const type = essence(offer.mediaType)
    // A client that asks for JSON can read any "+json" type.
    const named =
      ranges.find(({ range }) => range === type) ??
      (isJson(type) && !offersPlainJson ? ranges.find(({ range }) => range === "application/json") : undefined)
    const match =
      named ??
      ranges.find(({ range }) => range !== "*/*" && inRange(type, range)) ??
      ranges.find(({ range }) => range === "*/*")
    if (match === undefined || match.quality === 0) continue
    // Between equal qualities, named types rank by their order, above a range such as `text/*` and last `*/*`.
    const rank = named ? 2 * maxRanges - ranges.indexOf(match) : match.range === "*/*" ? 0 : 1
    if (match.quality > bestMatch.quality || (match.quality === bestMatch.quality && rank > bestMatch.rank)) {
      best = offer
      bestMatch = { quality: match.quality, rank }
    }
  }
  return best
}
