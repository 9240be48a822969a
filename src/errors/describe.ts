import { attempt } from "#core/attempt.js"
import { asText } from "#core/json.js"
import { resolveLimits } from "#core/limits.js"
import { flatten } from "#core/rope.js"
import { toSafeJson } from "#core/writing/safeJson.js"
import { causeChain } from "./algebra.js"
import { isApiError } from "./model.js"
import { wrapsForeign, historyOf } from "./history.js"

const limits = resolveLimits({ maxMetaDepth: 4, maxBodyBytes: 2000 })

const foreignText = (u: unknown): string => {
  if (typeof u !== "object" || u === null) return String(u)
  const message = asText(Reflect.get(u, "message"))
  if (message !== undefined || !(u instanceof Error)) return message ?? JSON.stringify(toSafeJson(u, limits))
  return u.name
}

const partsOf = (u: unknown): ReadonlyArray<string> =>
  isApiError(u)
    ? [...flatten(historyOf(u).contexts).toReversed(), ...(wrapsForeign(u) ? [] : [u.message])]
    : [attempt(() => foreignText(u)) ?? "[unreadable]"]

export const describe = (u: unknown): string => causeChain(u).flatMap(partsOf).join(": ")
