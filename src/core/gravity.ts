// From the least grave to the gravest. "4xx" and "5xx" stand for the statuses that are not named.
const order: ReadonlyArray<number | string> = [499, 400, "4xx", 404, 429, 403, 401, "5xx", 500]

/** Ranks statuses: when failures meet, the one with the higher gravity answers. */
export const gravity = (status: number): number => {
  const named = order.indexOf(status)
  return (named >= 0 ? named : order.indexOf(status < 500 ? "4xx" : "5xx")) * 1000 + status
}
