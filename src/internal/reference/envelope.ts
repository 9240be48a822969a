// The reference explains each member of an error's body, also for a format that a user has made. A format does not say
// what its members mean. So it is given sample errors in which each value is a mark, such as `xxmessagexx`, and the
// member in which a mark comes out has the meaning of that value.

import { attempt } from "../wire/attempt.js"
import type { JsonDetail } from "../wire/detail.js"
import { readyType } from "../wire/errorType.js"
import type { Format, Outgoing } from "../wire/format.js"
import { getKey, isObject, type Json } from "../wire/json.js"

/** A member of an error's body. */
export interface Member {
  /** Such as `error.details[].code`. `<name>` and `<field>` stand for names that vary. */
  readonly path: string
  readonly meaning: string
}

export interface Envelope {
  /** Empty if the body is not JSON. */
  readonly members: ReadonlyArray<Member>
  readonly sendsDetailCodes: boolean
}

const meanings = {
  code: "Which error it is. Programs should test this, as it does not change.",
  title: "A short name for the error.",
  message: "What went wrong, as a sentence for people. Its wording may change.",
  requestId: "Identifies the request. Quote it when you report a problem.",
  data: "A value that belongs to this error. The error's page lists them.",
  domain: "Where the problem is, such as request.body or request.query.",
  detailCode: "What sort of problem it is: one of the detail codes.",
  description: "A summary of that sort of problem.",
  field: "The input that is wrong, such as items[0].sku.",
  reason: "What is wrong, as a sentence for people.",
  meta: "More data about the problem."
} as const

type Marked = keyof typeof meanings

// A mark has only letters, so that a format which escapes text leaves it as it is.
const mark = (marked: Marked | "name" | "otherField") => `xx${marked}xx`

const status = 422

/** The meanings of members that hold no mark, by the names that the built-in formats give them. */
const otherMembers: Readonly<Record<string, string>> = {
  "@type": "Says which of the other members this item has.",
  category: "A broad group of errors, such as client_error or server_error.",
  domain: "The service that the error comes from.",
  id: "Numbers the entries of this response.",
  retryAfter: "How many milliseconds to wait before you try again.",
  retryDelay: "How long to wait before you try again.",
  severity: 'Always "error".',
  status: "A general name for the failure, which several codes share.",
  title: "The name of the HTTP status.",
  type: "A general type of error, which several codes share."
}

const detail: JsonDetail = {
  domain: mark("domain"),
  code: mark("detailCode"),
  description: mark("description"),
  field: mark("field"),
  reason: mark("reason"),
  meta: { [mark("name")]: mark("meta") }
}

const withOneDetail: Outgoing = {
  type: {
    ...readyType("UnprocessableEntity"),
    ready: false,
    tag: mark("code"),
    code: mark("code"),
    title: mark("title")
  },
  status,
  message: mark("message"),
  details: [detail],
  fields: undefined,
  retryAfterMillis: 1000,
  requestId: mark("requestId")
}

// Some formats write one detail, several, and an error with fields each in a way of its own.
const withSeveralDetails: Outgoing = { ...withOneDetail, details: [detail, { ...detail, field: mark("otherField") }] }
const withFields: Outgoing = {
  ...withOneDetail,
  type: { ...withOneDetail.type, fieldKeys: [mark("name")] },
  fields: { [mark("name")]: mark("data") }
}
const aboutParameters = ["request.query", "request.headers"].map((domain) => ({
  ...withOneDetail,
  details: [{ ...detail, domain }]
}))

const placeholders = new Map([
  [mark("name"), "<name>"],
  [mark("field"), "<field>"],
  [mark("otherField"), "<field>"]
])

const valuesByPath = (json: Json | undefined, path: string): ReadonlyArray<readonly [path: string, value: Json]> => {
  if (Array.isArray(json)) return json.flatMap((item) => valuesByPath(item, `${path}[]`))
  if (!isObject(json)) return json === undefined ? [] : [[path, json]]
  return Object.entries(json).flatMap(([key, value]) =>
    valuesByPath(value, `${path && `${path}.`}${placeholders.get(key) ?? key}`)
  )
}

const meaningOf = (path: string, value: Json): string | undefined => {
  const text = String(value)
  if (path.endsWith("<field>")) return "What is wrong with the input of that name."
  if (text === mark("field") && /\.(parameter|header)$/.test(path))
    return `The ${path.split(".").at(-1)} that is wrong.`
  if (text === String(status)) return "The HTTP status again."
  if (text === "about:blank") return "Always about:blank. The code says which error it is."
  if (text.endsWith(`/${mark("field")}`)) return "The input that is wrong, as a JSON Pointer."
  if (text.endsWith(`/${mark("code")}`)) return "The address of the error's page in this reference."
  const marked = Object.entries(meanings).find(([name]) => text.includes(mark(name as Marked)))
  if (marked) return marked[1]
  // A domain such as request.query, and the second field's mark, are in members that another sample has explained.
  return /^request\.|xxotherFieldxx/.test(text) ? undefined : getKey(otherMembers, path.split(".").at(-1) ?? "")
}

const parentOf = (path: string): string => path.replace(/[^.]*$/, "")

export const envelopeOf = (format: Format): Envelope => {
  const written = (error: Outgoing) =>
    valuesByPath(
      attempt(() => format.write(error)),
      ""
    )
  const [ofOne, ofSeveral, ofFields] = [written(withOneDetail), written(withSeveralDetails), written(withFields)]
  const values = [...ofOne, ...ofSeveral, ...ofFields, ...aboutParameters.flatMap(written)]
  const members = new Map<string, Set<string>>()
  for (const [path, value] of values) {
    const meaning = path === "" ? undefined : meaningOf(path, value)
    if (meaning !== undefined) members.set(path, (members.get(path) ?? new Set()).add(meaning))
  }
  const conditionOf = (path: string): string => {
    const isIn = (sample: typeof ofOne) => sample.some(([each]) => each === path)
    if (isIn(ofOne) && !isIn(ofFields)) return " It is left out if the error carries values."
    if (isIn(ofOne) === isIn(ofSeveral) || path.endsWith("<name>")) return ""
    return isIn(ofOne) ? " It is sent if there is one problem." : " It is sent if there are several problems."
  }
  const parents = Array.from(members.keys(), parentOf)
  return {
    members: Array.from(members, ([path, all]) => ({ path, meaning: [...all].join(" Or: ") + conditionOf(path) })).sort(
      (a, b) => parents.indexOf(parentOf(a.path)) - parents.indexOf(parentOf(b.path))
    ),
    sendsDetailCodes: values.some(([, value]) => String(value).includes(mark("detailCode")))
  }
}
