/**
 * Tells which of the declared classes a response is an error of.
 *
 * Most formats send a code, which settles it. But `craftgo` sends an error's fields alone and `text` its message alone,
 * and a body of bare fields cannot even be recognised without knowing which fields to look for. So the response is read
 * anew for each class of its status, in the format that was detected and in each that the caller expects. A class is a
 * candidate if that reading has some {@link Evidence} for it and all its fields decode. The strongest evidence wins, and
 * among equals the class that was declared first. Without a candidate, {@link kindOf} picks a ready class.
 */
import { attempt } from "../attempt.js"
import { isErrorStatus, isKind, type Kind, kindOfStatus, statusPhrase } from "../catalog.js"
import { findKind } from "../errorType.js"
import { percentDecode } from "../fieldPath.js"
import { type Incoming, type Naming, type Reader, sentCode } from "../format.js"
import { bborbeNaming } from "../formats/bborbe.js"
import { craftgoNaming, craftgoReader } from "../formats/craftgo.js"
import { errdetailNaming } from "../formats/errdetail.js"
import { connectNaming, googleNaming } from "../formats/google.js"
import { plumegoNaming } from "../formats/plumego.js"
import { followsSchema, isTaggedBody, keyIn, readTagged, taggedNaming } from "../formats/tagged.js"
import { textNaming } from "../formats/text.js"
import { decodeHeaderValue } from "../headerText.js"
import { asObject, asText, getKey, parseJson } from "../json.js"
import { ownBodyOf } from "../ownBody.js"
import { type Field, invalid, isBodyField, type Spec } from "../spec.js"
import { detect, type Found, readers, readWith } from "./response.js"

export interface Identified extends Found {
  /** The declared class that the response is an error of, if any. */
  readonly spec: Spec | undefined
  /** Its decoded fields, by name. */
  readonly values: Readonly<Record<string, unknown>>
}

export interface IdentifyOptions {
  readonly specs: ReadonlyArray<Spec>
  readonly formats: ReadonlyArray<Reader>
  /** The caller cannot see the response's headers, so their absence says nothing of the class. */
  readonly withoutHeaders?: boolean | undefined
}

// How each format names the kinds. That is kept apart from the readers, so that `/plain` does not bundle it.
const namings: Readonly<Record<string, Naming>> = {
  errdetail: errdetailNaming,
  bborbe: bborbeNaming,
  craftgo: craftgoNaming(),
  google: googleNaming,
  connect: connectNaming,
  plumego: plumegoNaming(false),
  plumegoReference: plumegoNaming(true),
  tagged: taggedNaming(),
  text: textNaming
}

const namedReaders = readers.map((reader): Reader => ({ ...reader, ...namings[reader.name] }))

/** The kind of a response that is an error of no declared class. */
export const kindOf = ({ reader, reading, response }: Found): Kind => {
  const { status } = response
  const code = asText(reading.code)
  const said = isErrorStatus(status) ? attempt(() => reader.kind?.(response)) : undefined
  return (
    (isKind(said) ? said : undefined) ??
    attempt(() => findKind(status, code, (type) => sentCode(reader, type))) ??
    findKind(status, code) ??
    kindOfStatus(status)
  )
}

const cookieValue = (setCookie: string | undefined, name: string): string | undefined => {
  const cookie = setCookie?.split(/\n|, (?=[^\s;,=]+=)/).findLast((each) => each.startsWith(`${name}=`))
  return cookie && percentDecode(cookie.slice(name.length + 1).split(";", 1)[0] ?? "")
}

/** Text may be a string, or the JSON text of something else. The field's schema decides. */
const decodeText = (field: Field, text: unknown): unknown => {
  const parsed = typeof text === "string" ? parseJson(text) : undefined
  const value = parsed === undefined || typeof parsed === "string" ? invalid : field.decode(parsed)
  return value === invalid ? field.decode(text) : value
}

const decodeField = (field: Field, spec: Spec, { reader, reading, response: { headers, json } }: Found): unknown => {
  if (field.cookie !== undefined) return decodeText(field, cookieValue(headers["set-cookie"], field.cookie.name))
  if (field.header !== undefined) {
    const value = getKey(headers, field.header.toLowerCase())
    return decodeText(field, value && decodeHeaderValue(value))
  }
  // A format without fields still sends the message, which an adopted error may have as its field `message`.
  const isMessageSet = field.required || reading.message !== spec.defaultMessage
  const fields = asObject(reading.fields) ?? { message: isMessageSet ? reading.message : undefined }
  const value = getKey(fields, keyIn(reader, spec, field))
  // Where the fields are the whole body, `code` may be the error's own code and not an optional field of that name.
  if (field.key === "code" && !field.required && fields === json && value === spec.code) return field.decode(undefined)
  return reading.fieldsAreText ? decodeText(field, value) : field.decode(value)
}

/** Reads a response as the Schema of this class would. An adopted error's own body is HttpApiClient's to read. */
const readBySchema = (reader: Reader, spec: Spec, response: Incoming): Found | undefined => {
  const hasTag = asObject(response.json)?._tag === spec.tag && ownBodyOf(spec) === undefined
  // A service may have an error of its own with the tag of a ready class.
  const isOfClass = hasTag && (!spec.ready || isTaggedBody(response.json))
  return isOfClass ? { reader, reading: readTagged(response), response } : undefined
}

/** What in a reading can point to a class, from the weakest to the strongest. */
const clues = ["customMessage", "defaultMessage", "fields", "code"] as const

interface Evidence {
  readonly clue: (typeof clues)[number]
  /** For the clue `fields`: how many of the class's fields the body has. */
  readonly fieldCount?: number
}

const evidenceFor = (spec: Spec, { reader, reading }: Found): Evidence | undefined => {
  const code = attempt(() => sentCode(reader, spec))
  if (reading.code === (code ?? spec.code)) return { clue: "code" }
  // The class would have sent its code, or the body has that of another class.
  if (code !== undefined || (reading.code !== undefined && !spec.fieldKeys.includes("code"))) return undefined
  const fields = asObject(reading.fields)
  if (fields) {
    const fieldCount = spec.fieldKeys.filter((key) => Object.hasOwn(fields, key)).length
    return fieldCount > 0 ? { clue: "fields", fieldCount } : undefined
  }
  if (reading.message === spec.defaultMessage) return { clue: "defaultMessage" }
  // A bare status phrase is what the ready classes send.
  return reading.message === statusPhrase(spec.status) ? undefined : { clue: "customMessage" }
}

const isStronger = (a: Evidence, b: Evidence): boolean =>
  a.clue === b.clue ? (a.fieldCount ?? 0) > (b.fieldCount ?? 0) : clues.indexOf(a.clue) > clues.indexOf(b.clue)

/** Whether the code that was read is the class's, or the class is sent without one. */
const fitsCode = (spec: Spec, { reader, reading }: Found): boolean => {
  const code = attempt(() => sentCode(reader, spec))
  return code === undefined || code === reading.code
}

export const identify = (response: Incoming, { specs, formats, withoutHeaders }: IdentifyOptions): Identified => {
  const detected = detect(response, [...formats, ...namedReaders])
  // Of the built-in formats, only craftgo can go undetected.
  const expected = formats.length > 0 ? formats : [{ ...craftgoReader(), ...craftgoNaming() }]
  let best: Identified = { ...detected, spec: undefined, values: {} }
  let bestEvidence: Evidence | undefined
  for (const spec of specs) {
    if (spec.status !== response.status) continue
    const withKeys = { ...response, fieldKeys: spec.fieldKeys }
    for (const reader of new Set([detected.reader, ...expected])) {
      const bySchema = followsSchema(reader)
      if (!bySchema && reader === detected.reader && !fitsCode(spec, detected)) continue
      const found = bySchema ? readBySchema(reader, spec, response) : readWith(reader, withKeys)
      const evidence = found && evidenceFor(spec, found)
      if (!found || !evidence || (bestEvidence && !isStronger(evidence, bestEvidence))) continue
      const values = spec.fields
        .filter((field) => !withoutHeaders || isBodyField(field))
        .map((field) => [field.name, decodeField(field, spec, found)] as const)
      if (values.some(([, value]) => value === invalid)) continue
      best = { ...found, spec, values: Object.fromEntries(values.filter(([, value]) => value !== undefined)) }
      bestEvidence = evidence
    }
  }
  return best
}
