import type { JsonDetail } from "../detail.js"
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
