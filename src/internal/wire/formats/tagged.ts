import { isDetailList, readDetails } from "../detail.js"
import { type Format, type Incoming, makeFormat, type Naming, type Reader, type Reading } from "../format.js"
import { asObject, asText, isObject, type Json } from "../json.js"
import { type OwnBody, ownBodyOf } from "../ownBody.js"
import type { Field, Spec } from "../spec.js"
import { constant, detailList, fieldProperties, object, string } from "./jsonSchema.js"

/** The members that the Schema of every error has beside its fields. */
const members = ["_tag", "message", "details", "retryAfter", "_upstream"]

/** Whether a body is one of our errors. The body of an error that is not ours has a `_tag` too, and seldom the rest. */
export const isTaggedBody = (json: Json | undefined): boolean =>
  isObject(json) && typeof json._tag === "string" && typeof json.message === "string" && isDetailList(json.details)

/** Reads what an error's Schema reads, to which every member but `_tag` and the fields is optional. */
export const readTagged = ({ json }: Incoming): Reading => {
  const { _tag, message, details, retryAfter, _upstream, ...fields } = asObject(json) ?? {}
  return {
    code: asText(_tag),
    message: asText(message),
    details: readDetails(details),
    fields,
    retryAfterMillis: typeof retryAfter === "number" ? retryAfter : undefined
  }
}

export const taggedReader: Reader = {
  name: "tagged",
  read: (response) => (isTaggedBody(response.json) ? readTagged(response) : undefined)
}

const FollowsSchema = /* @__PURE__ */ Symbol.for("effect-errdetail/FollowsSchema")

export const taggedNaming = (): Naming & { readonly [FollowsSchema]: true } => ({
  code: (type) => type.tag,
  [FollowsSchema]: true
})

/** Whether errors travel as their own Schema encodes them: ours under its keys, and the others by HttpApiBuilder. */
export const followsSchema = (format: Reader): boolean => FollowsSchema in format

/** The body that an adopted error keeps in this format, if it does. */
export const keptBody = (spec: Spec, format: Reader): OwnBody | undefined =>
  followsSchema(format) ? ownBodyOf(spec) : undefined

/** The key of a body field in a format. The Schema of a class puts one that would replace a member under its name. */
export const keyIn = (format: Reader, spec: Spec, { key, name, schemaKey }: Field): string => {
  if (!followsSchema(format) || ownBodyOf(spec)) return key
  return members.includes(schemaKey) ? name : schemaKey
}

/**
 * `{ _tag, message, details, ...fields }`: the error as its own Schema encodes it, so the stock client reads it. Errors
 * that are not ours are written and documented by Effect itself, also with `adopt`.
 */
export const tagged = (): Format =>
  makeFormat({
    ...taggedReader,
    ...taggedNaming(),
    mediaType: "application/json",
    write: ({ type, message, details, fields, retryAfterMillis }) => ({
      _tag: type.tag,
      message,
      details,
      retryAfter: retryAfterMillis,
      ...fields
    }),
    schema: (input) => {
      const [required, optional] = fieldProperties(input)
      return object(
        { _tag: constant(input.type.tag), message: string, details: detailList(input), ...required },
        { ...optional, retryAfter: { type: "number", minimum: 0, description: "In milliseconds." } }
      )
    }
  })
