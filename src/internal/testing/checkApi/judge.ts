// Holds a response against its endpoint's contract.
import { hasProperty } from "effect/Predicate"
import { type Foreign, nameOf } from "../../api/adoption/adopted.js"
import { bodyForms } from "../../api/adoption/foreignSchema.js"
import type { EndpointBinding } from "../../api/nested.js"
import { unreadableBody } from "../../compat/refusal.js"
import { specOf } from "../../error/model.js"
import { fieldCodecs } from "../../error/schema.js"
import { exampleResponse } from "../../openapi/example.js"
import { detailsOfFindings } from "../../validation/finding.js"
import { findingsOfParseError, type ParseFailure } from "../../validation/parseIssues.js"
import { attempt } from "../../wire/attempt.js"
import { cached } from "../../wire/cached.js"
import { type Format, type Incoming, sentCode } from "../../wire/format.js"
import { asObject, asText, isEmpty, parseJson } from "../../wire/json.js"
import { essence, isJson } from "../../wire/mediaType.js"
import { identify } from "../../wire/reading/identify.js"
import { toIncoming } from "../../wire/reading/response.js"
import { invalid, type Spec } from "../../wire/spec.js"
import type { Contract, ListedResponse } from "./contract.js"
import type { Draft } from "./draft.js"
import { issueFinder } from "./model.js"
import type { Received } from "./send.js"

export interface Breach {
  readonly check: "server_error" | "undeclared" | "malformed"
  readonly reason: string
}

/** The tags of the listed errors that a response may be, or how it breaks the contract. */
type TagsOrBreach = ReadonlyArray<string> | Breach

export interface Judge {
  /** The tags of the errors that the endpoint declares. */
  readonly tags: ReadonlyArray<string>
  readonly judge: (answer: Received, draft: Draft) => Judgement
}

export interface Judgement {
  /** The tags of the listed errors that the response may be. */
  readonly seen: ReadonlyArray<string>
  readonly breach?: Breach
  /** Whether the endpoint wanted to upgrade the connection, which a handler cannot. */
  readonly isUpgrade?: boolean
}

const undeclared = (reason: string): Breach => ({ check: "undeclared", reason })
const malformed = (reason: string): Breach => ({ check: "malformed", reason })

/** Whether an issue says that the schema does not decode at all, which is no fault of the value. */
const isForbidden = (issue: unknown): boolean =>
  hasProperty(issue, "_tag") &&
  (issue._tag === "Forbidden" || [Reflect.get(issue, "issue"), Reflect.get(issue, "issues")].flat().some(isForbidden))

const explained = (issue: unknown): string => {
  const [detail] = attempt(() => detailsOfFindings(findingsOfParseError({ issue } as ParseFailure))) ?? []
  return ["The body does not fit its schema", detail?.field, detail?.reason].filter(Boolean).join(": ")
}

/** Gives the function that says why a body is not one of this schema, if it is not. */
const misfitFinder = (schema: Foreign): ((answer: Received) => string | undefined) => {
  const [{ form }, mediaType] = [schema, essence(schema.contentType)]
  const issueIn = issueFinder((body) => schema.decode({ body: bodyForms[form].toMembers(body), headers: {} }))
  // For a response that declares headers, only the members of the body are checked, since its whole schema needs the
  // headers too.
  const fields = isEmpty(schema.headers) ? undefined : Object.entries(fieldCodecs(nameOf(schema), schema.body))
  return ({ text, status }) => {
    if (form === "empty") return text === "" || status < 400 ? undefined : "The contract lists it without a body."
    if (mediaType === "application/x-www-form-urlencoded") return undefined
    const body = parseJson(text)
    // A schema of text may be declared with any media type, that of JSON too.
    const mayBeText = form === "other" && (!isJson(mediaType) || typeof body === "object")
    if (mayBeText && issueIn(text) === undefined) return undefined
    if (fields) {
      const members = asObject(bodyForms[form].toMembers(body)) ?? {}
      const [wrong] = fields.find(([name, { decode }]) => decode(members[name]) === invalid) ?? []
      return wrong && `The body does not fit its schema at ${wrong}.`
    }
    const issue = issueIn(body)
    if (issue === undefined || isForbidden(issue) || (text === "" && issueIn(null) === undefined)) return undefined
    return body === undefined && isJson(mediaType)
      ? `The body is ${text === "" ? "empty" : "not JSON"}.`
      : explained(mayBeText && !isJson(mediaType) ? issueIn(text) : issue)
  }
}

/** `HttpApi.make` of Effect 3 declares this error on every API, and HttpApiBuilder sends it for a bad request. */
const platformRefusal = "HttpApiDecodeError"

const listedTags = (listed: ReadonlyArray<ListedResponse>): ReadonlyArray<string> =>
  listed.flatMap(({ schema }) => (schema && nameOf(schema) !== platformRefusal ? [nameOf(schema)] : []))

/** Whether a format writes an error so that it can be told by its body. `Format.text` sends neither code nor fields. */
const isRecognisable = (spec: Spec, format: Format): boolean =>
  attempt(() => {
    const example = toIncoming({ ...exampleResponse(spec, format), status: spec.status }, Infinity)
    return (
      sentCode(format, spec) !== undefined &&
      identify(example, { specs: [spec], formats: [format], withoutHeaders: true }).spec === spec
    )
  }) === true

const readInFormat = ({ endpoint, formats }: EndpointBinding, response: Incoming, mediaType: string): TagsOrBreach => {
  const specs = endpoint.specs.filter(({ status }) => status === response.status)
  const offered = formats.filter((format) => essence(format.mediaType) === mediaType)
  const { spec, reader, reading } = identify(response, { specs, formats: offered, withoutHeaders: true })
  const format = offered.find((each) => each === reader)
  if (format === undefined) {
    const wanted = formats.map(({ name, mediaType: type }) => `${name} (${essence(type)})`).join(" or ")
    return malformed(`The body is no error of the contract in the format ${wanted}.`)
  }
  if (spec !== undefined) return [spec.tag]
  const code = asText(reading.code)
  const meant = specs.filter((each) => code === undefined || code === sentCode(format, each) || code === each.code)
  const possible = meant.filter((each) => !isRecognisable(each, format))
  if (possible.length > 0) return possible.map(({ tag }) => tag)
  if (code === undefined) return malformed("The body has no code.")
  return meant.length > 0
    ? malformed(`The fields of ${code} do not fit their schemas.`)
    : undeclared(`The contract does not list the error ${code}.`)
}

export const judgeOf = (contract: Contract): Judge => {
  const { bound, successes } = contract
  const errors =
    bound?.endpoint.foreignSchemas().map((schema) => ({ status: schema.status, schema })) ?? contract.errors
  const statuses = new Set([
    ...[...successes, ...errors, ...(bound?.endpoint.specs ?? [])].map(({ status }) => status),
    ...(bound?.endpoint.foreignStatuses ?? [])
  ])
  const misfitIn = cached(misfitFinder)

  const readBySchemas = (listed: ReadonlyArray<ListedResponse>, answer: Received): TagsOrBreach => {
    const misfits = listed.map(({ schema }) => schema && misfitIn(schema)(answer))
    if (misfits.includes(undefined)) return listedTags(listed.filter((_, index) => misfits[index] === undefined))
    const tag = asText(asObject(parseJson(answer.text))?._tag)
    const meant = listed.findIndex(({ schema }) => tag !== undefined && schema?.encodedTag === tag)
    return tag !== undefined && meant < 0 && answer.status >= 400
      ? undeclared(`The contract does not list the error ${tag}.`)
      : malformed(misfits[Math.max(meant, 0)] ?? "The body is none that the contract lists.")
  }

  const readError = (answer: Received): TagsOrBreach => {
    // HttpApiBuilder may send a member of a union with the status of the union, so a tagged member is tried under that
    // too.
    const isForeign = bound?.endpoint.foreignStatuses.includes(answer.status)
    const listed = errors.filter(({ status, schema }) => status === answer.status || (isForeign && schema?.encodedTag))
    const bySchemas = readBySchemas(listed, answer)
    if (bound === undefined) return bySchemas
    const inFormat = readInFormat(bound, toIncoming({ ...answer, body: answer.text }, Infinity), answer.mediaType)
    if (!("check" in inFormat)) return inFormat
    // An error that is sent as bytes has no schema here.
    if (!("check" in bySchemas) || (isForeign && listed.length === 0)) return "check" in bySchemas ? [] : bySchemas
    return inFormat.check === "malformed" && isForeign ? bySchemas : inFormat
  }

  /** Whether the platform has refused a request in its own way, which no contract lists. */
  const isStockRefusal = ({ status, text }: Received, { models, isBroken }: Draft): boolean =>
    status === 400 &&
    (asObject(parseJson(text))?._tag === platformRefusal || (!bound && models.length > 0 && (isBroken || text === "")))

  /**
   * Whether the endpoint wanted an upgrade. A declared one answers 426. `HttpServerRequest.upgrade` fails with the
   * RequestError of an unreadable body, which a GET has no other cause for.
   */
  const isUpgrade = ({ status, text }: Received, { models }: Draft): boolean => {
    if (status === 426) return contract.streams
    if (status !== 400 || contract.method !== "GET") return false
    if (bound) return unreadableBody().details.some(({ reason }) => reason !== undefined && text.includes(reason))
    return text === "" && models.length === 0 && successes.every(({ schema }) => schema?.form === "empty")
  }

  const read = (answer: Received, draft: Draft): TagsOrBreach => {
    const { status, end, mediaType } = answer
    if (isStockRefusal(answer, draft)) return []
    const isStream = contract.streams && status < 300
    if (!statuses.has(status) && !isStream)
      return undeclared(`The contract lists only ${[...statuses].sort((a, b) => a - b).join(", ")}.`)
    if (end === "broken") return malformed("The body broke off.")
    const isEvents = /event-stream|ndjson/.test(mediaType)
    if (end === "open" || isStream || (isEvents && status < 300) || contract.method === "HEAD") return []
    const listed = successes.filter((each) => each.status === status)
    const asSuccess = listed.length > 0 ? readBySchemas(listed, answer) : undefined
    if (asSuccess === undefined) return readError(answer)
    if (!("check" in asSuccess)) return []
    // A status may be listed both as a success and as an error.
    const asError = readError(answer)
    return "check" in asError ? asSuccess : asError
  }

  return {
    tags: [...new Set([...(bound?.endpoint.declared ?? []).map((Class) => specOf(Class).tag), ...listedTags(errors)])],
    judge: (answer, draft) => {
      if (isUpgrade(answer, draft)) return { seen: [], isUpgrade: true }
      const reading = read(answer, draft)
      const seen = "check" in reading ? [] : reading
      if (answer.status >= 500)
        return { seen, breach: { check: "server_error", reason: "The service failed, and its log should say why." } }
      return "check" in reading ? { seen, breach: reading } : { seen }
    }
  }
}
