import type { JsonDetail } from "../detail.js"
import { firstKey, toPointer } from "../fieldPath.js"
import type { Json, JsonObject } from "../json.js"

/**
 * Splits a detail for the standards whose entries have one sentence, `detail`. That is the reason, or else the
 * description, so that any client has something to show; the members say which it was.
 */
export const splitSentence = ({ reason, ...members }: JsonDetail): readonly [string | undefined, JsonObject] => [
  reason ?? members.description,
  reason !== undefined && reason === members.description ? { ...members, reason } : members
]

export const joinSentence = (sentence: Json | undefined, members: JsonObject): JsonObject => ({
  ...members,
  reason: members.reason ?? (sentence === members.description ? undefined : sentence)
})

/** Where a detail's field is: a parameter or a header by the name that it was sent under, or a place in the body. */
export const sourceOf = ({ domain, field }: JsonDetail, encode?: (token: string) => string) => {
  if (field === undefined) return undefined
  if (domain === "request.query" || domain === "request.path") return { parameter: firstKey(field) }
  return domain === "request.headers" ? { header: firstKey(field) } : { pointer: toPointer(field, encode) }
}
