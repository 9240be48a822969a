/**
 * The one search of a JSON body whose shape no reader knows. It goes by the names of members, not by vendor.
 *
 * Services list their problems in two ways. An *entry* is an object for one problem, such as
 * `{ field: "email", message: "Is taken" }`, and a *map* has a key for each field, as in `{ email: ["Is taken"] }`. The
 * two can look alike, since a form may have a field called "message". So where an entry is unlikely, an object needs
 * more of an entry's members to count as one. Below a name such as "errors" a value is *listed*, and any text there is a
 * problem. Elsewhere, only text that reads as a complaint is.
 */
import { type JsonDetail, sentenceOf, readDetails } from "../detail.js"
import { normalizeField } from "../fieldPath.js"
import {
  asArray,
  asObject,
  asText,
  errorIn,
  filterKeys,
  isObject,
  type Json,
  type JsonObject,
  objectsIn
} from "../json.js"
import { codeInExtensions, readEntry } from "./entry.js"
import {
  asideName,
  entryMemberName,
  fieldName,
  isSentence,
  lesserMessageNames,
  listName,
  messageNames,
  ownProblemsName,
  plainName,
  problemsName,
  textNamed,
  wholeField,
  wrapperName
} from "./vocabulary.js"

const maxDepth = 16
const maxValues = 10_000
// Each detail below a field repeats its name, so a long name would multiply.
const maxFieldLength = 2000

type Details = ReadonlyArray<JsonDetail>

const isNested = (u: unknown): boolean => typeof u === "object"

const isPhrase = (u: unknown) => asText(u)?.includes(" ")

const size = (json: Json | undefined): number => Object.keys(json ?? {}).length

/** The field `inner` of the field `outer`. Either may be empty. */
const joinFields = (outer: string, inner = ""): string =>
  (outer + (outer && /^[^[]/.test(inner) ? "." : "") + inner).slice(0, maxFieldLength)

const holdsProblems = (name: string, value: Json | undefined): boolean =>
  problemsName.test(name) ? isNested(value) || name === "errors" : listName.test(name) && Array.isArray(value)

/** The problems that a body lists, with their fields. It does not look into `skipped`. */
export const searchDetails = (json: Json | undefined, status: number, skipped?: unknown): Details => {
  const isBadRequest = status === 400 || status === 422
  let valuesLeft = maxValues

  /** Whether an object is one problem, as { code: 7, message: "No such item" } is, and not a map by field. */
  const isOneEntry = (object: JsonObject, depth: number): boolean => {
    const values = Object.values(object)
    return (
      // A complaint under any other name than those of an entry's members is about the field of that name.
      Object.keys(object).every(
        (key) => entryMemberName.test(plainName(key)) || !visit(object[key], "", depth + 1)[0]
      ) &&
      values.some(isPhrase) &&
      (!isBadRequest || "detail" in object || !values.every(isPhrase))
    )
  }

  /** The problems in a value that is about `field`. `isItem` says that the value stands in an array. */
  const visit = (
    value: Json | undefined,
    field: string,
    depth: number,
    listed?: boolean,
    isItem?: boolean
  ): Details => {
    if (depth > maxDepth || valuesLeft-- <= 0 || value === skipped) return []
    if (!isObject(value)) {
      if (asText(value)) return listed || isSentence(value) ? [{ field, reason: asText(value) }] : []
      return asArray(value).flatMap((item, index) => {
        // Some services send a map for each item of the request, as in [{}, { sku: ["Needed"] }].
        const isMap =
          isObject(item) && !(item.msg ?? item.messages ?? item.error) && Object.values(item).every(isNested)
        return visit(item, isMap ? `${field}[${index}]` : field, depth + 1, listed, true)
      })
    }
    // Rails repeats every problem as a whole sentence, which counts only where nothing else says it.
    const repeated = value.full_messages ?? value.fullMessages
    if (repeated) {
      const others = asObject(value.messages) ?? filterKeys(value, (key) => value[key] !== repeated)
      const found = visit(others, field, depth + 1, listed, isItem)
      return found.length > 0 ? found : visit(repeated, field, depth + 1, true)
    }
    const entry = readEntry(value, status)
    const { reason, code } = entry
    const { constraints, message, messages, errors, children, data } = value
    // The cases go from the likeliest place for an entry, an item of a list of errors, to the least likely.
    let isEntry: unknown
    if (listed && isItem) isEntry = Object.values(entry).some(Boolean)
    else if (listed)
      isEntry = field ? reason || code : reason && (textNamed(value, fieldName) ?? isOneEntry(value, depth))
    else if (isItem && entry.field) isEntry = reason ?? asArray(messages ?? errors ?? message)[0]
    else if (isBadRequest && field)
      isEntry = isItem ? sentenceOf(entry) && size(value) < 4 : depth > 1 && reason && code
    if (!isEntry) return (listed || (value.errors && value.properties) ? inMap : inUnlisted)(value, field, depth + 1)

    const own = (listed ? field || entry.field : entry.field || field) ?? ""
    // An entry without a sentence may have several, and entries for the members of its field.
    const lists = reason ? [] : [Object.values(asObject(constraints) ?? {}), message, messages, errors, children]
    const inner = lists.flatMap((list) => visit(list as Json, "", depth + 1, true))
    if (inner.length > 0) return inner.map((detail) => ({ ...detail, field: joinFields(own, detail.field) }))
    // An entry for the whole request may hold those for its fields.
    const ofFields = own
      ? []
      : visit(errors ?? data ?? (isItem ? [] : (value.fields ?? value.details)), "", depth + 1, errors !== undefined)
    return [{ ...entry, field: own }, ...ofFields.filter((detail) => detail.field)]
  }

  /** Each key names a field, except those that only give the map its structure. */
  const inMap = (map: JsonObject, field: string, depth: number): Details =>
    Object.entries(map).flatMap(([key, value]) => {
      const isStructure =
        ownProblemsName.test(plainName(key)) ||
        /^(errors?|fieldErrors|detail|msg)$/.test(key) ||
        // Some trees keep a node's own problems apart from those of its members.
        (key === "messages" && field) ||
        (key === "children" ? isObject(value) : /^(properties|items)$/.test(key) && map.errors)
      return visit(value, isStructure ? field : joinFields(field, normalizeField(key)), depth, true)
    })

  /** For an object that is not listed: finds the lists of problems in it, and members that complain about a field. */
  const inUnlisted = (object: JsonObject, field: string, depth: number): Details => {
    const members = Object.entries(object).map(([key, value]) => [plainName(key), value, key] as const)
    const onlyNested = members.every(([, value]) => isNested(value))
    const hasList = members.some(
      ([name, value]) => problemsName.test(name) && !ownProblemsName.test(name) && size(value)
    )
    // Beside a message or a list of problems, other members are circumstances and not fields.
    const namesFields = status < 500 && !hasList && !textNamed(object, ...messageNames)
    const isMapOfSentences =
      isBadRequest &&
      members.every(([, value]) => isNested(value) || isSentence(value)) &&
      members.some(
        ([key, value]) => isSentence(value) && !textNamed({ [key]: value }, wrapperName, ...lesserMessageNames)
      )
    return members.flatMap(([name, value, key]) => {
      if (ownProblemsName.test(name)) return visit(value, field, depth, true)
      // The whole body is a map by field, as in { email: ["Taken"], message: ["Needed"] }.
      const isField = depth === 1 && isBadRequest && onlyNested && namesFields && Array.isArray(value)
      if (holdsProblems(name, value) && !(isField && members.length > 1 && /^(message|details)$/.test(key))) {
        return visit(value, "", depth, true)
      }
      const isSearched = isNested(value) ? namesFields || !asText(asArray(value)[0]) : namesFields && isMapOfSentences
      if (!isField && (hasList || !isSearched || asideName.test(name))) return []
      const isWrapper = !isField && wrapperName.test(name)
      return visit(value, isWrapper ? field : joinFields(field, normalizeField(key)), depth, isField)
    })
  }

  const found = visit(json, "", 0, Array.isArray(json))
  return readDetails(found.map((detail) => ({ ...detail, field: detail.field?.replace(wholeField, "") })))
}

/** Reads another stack's list of problems: entries, sentences, one sentence, or a map from field to any of those. */
export const readProblems = (errors: Json | undefined, status: number): Details => searchDetails({ errors }, status)

/** The problems with fields that the members of an error list, for an error that is not ours. */
export const listedFieldErrors = (error: object, status: number): Details => {
  // With a message in place, the search looks only at lists and maps of problems, and not at the other members.
  const json: Json = Array.isArray(error) ? error : { ...error, message: "-" }
  return searchDetails(json, status).filter((detail) => detail.field && sentenceOf(detail))
}

/**
 * The message nearest to the top of a body. Failing a member with the name of one, it is a problem that has no field,
 * or any sentence. What `details` say about a field is not the message of the whole.
 */
export const searchMessage = (json: Json | undefined, details: Details, skipped?: unknown): string | undefined => {
  const passedOver = new Set([
    skipped,
    ...details.flatMap((each) => (each.field ? [each.reason, each.description] : []))
  ])
  let sentence = details.find((detail) => !detail.field && detail.reason)?.reason
  let level = [json].flat()
  for (let depth = 0; depth <= maxDepth; depth++) {
    const objects = level
      .slice(0, maxValues / maxDepth)
      .filter(isObject)
      .map((object) => filterKeys(object, (key) => !passedOver.has(object[key]) && !asideName.test(plainName(key))))
    for (const object of objects) {
      const message = textNamed(object, ...messageNames, ...lesserMessageNames)
      if (message) return message
    }
    level = objects.flatMap((object) => Object.values(object).map((value) => [value].flat()[0]))
    if (details.length === 0) sentence ??= asText(level.find(isSentence))
  }
  return sentence
}

/** The objects that speak for the whole of a body: itself, its error, and the first of its errors. */
const headsOf = (json: Json | undefined): ReadonlyArray<JsonObject> =>
  objectsIn([json, errorIn(json), asArray(asObject(json)?.errors ?? json)[0]])

/** The code of a body that has none at its top: one under `extensions`, or that of a problem which has no field. */
export const searchCode = (json: Json | undefined, [first]: Details): string | undefined =>
  headsOf(json).map(codeInExtensions).find(asText) ?? (first?.field ? undefined : first?.code)

/** The id under which the server has logged the request. An id deeper in the body is likelier to be its data. */
export const searchRequestId = (json: Json | undefined, headers: JsonObject): string | undefined =>
  [...headsOf(json).flatMap((head) => [head, head.meta, head.extensions]), headers]
    .map((object) => textNamed(object, /^(x.*)?(request|correlation)id$/))
    .find(asText)
