import { isCause } from "effect/Cause"
import { isEffect } from "effect/Effect"
import { attempt } from "../wire/attempt.js"
import { asText } from "../wire/json.js"
import { resolveLimits } from "../wire/limits.js"
import { rejectedIn } from "../wire/rejection.js"
import { toSafeJson } from "../wire/writing/safeJson.js"
import { causeChain } from "./algebra.js"
import { wrapsForeign, historyOf } from "./history.js"
import { isApiError } from "./model.js"
import { flatten } from "./rope.js"

const limits = resolveLimits({ maxMetaDepth: 4, maxBodyBytes: 2000 })

const foreignText = (u: unknown): string => {
  if (typeof u !== "object" || u === null) return String(u)
  const message = asText(Reflect.get(u, "message"))
  if (message !== undefined) return message
  if (u instanceof Error) return u.name
  if (isCause(u)) return "a Cause"
  const json = JSON.stringify(toSafeJson(u, limits))
  // `effect.pipe(ApiError.wrap("…"))` compiles, since anything can be wrapped.
  return isEffect(u)
    ? `${json} (an Effect, not an error: for an effect, use ApiError.withContext in place of wrap)`
    : json
}

const partsOf = (u: unknown): ReadonlyArray<string> => {
  if (isApiError(u)) return [...flatten(historyOf(u).contexts).toReversed(), ...(wrapsForeign(u) ? [] : [u.message])]
  // A FiberFailure only repeats the message of the next link.
  return rejectedIn(u).length > 0 ? [] : [attempt(() => foreignText(u)) ?? "[unreadable]"]
}

export const describe = (u: unknown): string => causeChain(u).flatMap(partsOf).join(": ")
