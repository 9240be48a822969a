// Adds our errors to an OpenAPI document. Effect cannot, since an error's body depends on the format and not on its
// Schema. Each error becomes one component for each format, and each operation gets a response for each of its statuses:
// https://spec.openapis.org/oas/v3.1.0#responses-object
import { cached } from "../wire/cached.js"
import { wordsOf } from "../wire/catalog.js"
import { type Format, sentCode } from "../wire/format.js"
import { keptBody } from "../wire/formats/tagged.js"
import { asArray, asObject, isEmpty, type Json, type JsonObject, parseJson } from "../wire/json.js"
import { essence, isJson } from "../wire/mediaType.js"
import type { Spec } from "../wire/spec.js"
import { type Components, refTo } from "./components.js"
import { descriptionOf } from "./descriptions.js"
import { exampleResponse } from "./example.js"
import { type HeaderInfo, headersOf } from "./headers.js"
import { bodySchema, type Operation } from "./operation.js"

interface Response {
  description?: string
  headers?: JsonObject
  content?: Record<string, JsonObject>
}

interface OperationObject {
  operationId?: string
  responses: Record<string, Response | undefined>
}

/** The members of an OpenAPI document that errors touch. */
export interface Document {
  paths: Record<string, Record<string, OperationObject | undefined> | undefined>
  components: { schemas: Components }
}

const pascalCase = (name: string) =>
  wordsOf(name)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join("")

/** Adds components under names that the user's own schemas have not taken. */
const registry = (components: Components, formats: ReadonlyArray<Format>) => {
  const add = (wanted: string, schema: JsonObject): string => {
    const base = wanted.replace(/[^\w.-]/g, "_")
    let name = base
    for (let n = 1; Object.hasOwn(components, name); n++) name = `${base}Error${n === 1 ? "" : n}`
    components[name] = schema
    return name
  }
  const shared = new Map<string, string>()
  const component = (wanted: string, schema: JsonObject) => {
    const key = wanted + JSON.stringify(schema)
    const name = shared.get(key) ?? add(wanted, schema)
    shared.set(key, name)
    return refTo(name)
  }
  const describe = (spec: Spec, format: Format) => {
    const { body, dropped } = exampleResponse(spec, format)
    const example = isJson(essence(format.mediaType)) ? parseJson(body) : body
    const schema = bodySchema(spec, format, components, component)
    // An example that lacks a required field would not pass its own schema.
    const examples = dropped.length === 0 && example !== undefined ? [example] : []
    const name = add(spec.tag + (format === formats[0] ? "" : pascalCase(format.name)), {
      ...schema,
      description: descriptionOf(spec),
      ...(examples.length > 0 && { examples })
    })
    return { name, examples }
  }
  /** An error's body in each format in which we write it. */
  return cached((spec: Spec) =>
    formats
      .filter((format) => !keptBody(spec, format))
      .map((format) => ({ spec, format, mediaType: essence(format.mediaType), ...describe(spec, format) }))
  )
}

const union = (members: ReadonlyArray<Json>): Json | undefined =>
  members.length === 1 ? members[0] : { anyOf: members }

/** Takes the headers of each error of one response. A header is required only if every one of them sends it. */
const headerObjects = (lists: ReadonlyArray<ReadonlyArray<HeaderInfo>>): JsonObject => {
  const sameName = (a: HeaderInfo) => (b: HeaderInfo) => a.name.toLowerCase() === b.name.toLowerCase()
  const distinct = <A>(items: ReadonlyArray<A>) => [
    ...new Map(items.map((item) => [JSON.stringify(item), item])).values()
  ]
  const all = distinct(lists.flat())
  return Object.fromEntries(
    all
      .filter((header) => all.find(sameName(header)) === header)
      .map((header) => [
        header.name,
        {
          description: distinct(all.filter(sameName(header)).map((each) => each.description)).join(" "),
          required: lists.every((list) => list.find(sameName(header))?.required === true),
          schema: union(distinct(all.filter(sameName(header)).map((each) => each.schema)))
        }
      ])
  )
}

/** A path's item has an operation for each method, beside other members. Effect 4 keeps QUERY in an extension. */
export const operationsOf = ({ paths }: Document): ReadonlyArray<OperationObject> =>
  Object.values(paths)
    .flatMap((item) => Object.values<unknown>({ ...item, ...item?.["x-oai-additionalOperations"] }))
    .filter((member): member is OperationObject => asObject(member)?.responses !== undefined)

const operationIn = (document: Document, { id, method, path }: Operation): OperationObject | undefined =>
  document.paths[path.replace(/:(\w+)\??/g, "{$1}")]?.[method.toLowerCase()] ??
  operationsOf(document).find(({ operationId }) => operationId === id)

/**
 * Describes our errors in a document of `OpenApi.fromApi`, in place. The errors that HttpApiBuilder writes keep their
 * responses, which ours join where they share a status.
 */
export const describeErrors = (
  document: Document,
  operations: ReadonlyArray<Operation>,
  offered: ReadonlyArray<Format>
): void => {
  const formats = offered.filter(
    (format) => offered.find((each) => essence(each.mediaType) === essence(format.mediaType)) === format
  )
  const components = document.components.schemas
  const bodiesOf = registry(components, formats)

  const responseOf = (specs: ReadonlyArray<Spec>, foreign: Response | undefined): Response => {
    const content = { ...foreign?.content }
    const bodies = specs.flatMap(bodiesOf)
    for (const mediaType of new Set(bodies.map((body) => body.mediaType))) {
      const theirs = asObject(content[mediaType]?.schema)
      const ours = bodies.filter((body) => body.mediaType === mediaType)
      content[mediaType] = {
        schema: union([
          ...ours.map(({ name }) => refTo(name)),
          ...(theirs?.anyOf ? asArray(theirs.anyOf) : theirs ? [theirs] : [])
        ]),
        examples: Object.fromEntries(
          ours.flatMap(({ spec, format, name, examples }) =>
            examples.map((value) => [name, { summary: sentCode(format, spec) ?? spec.code, value }])
          )
        )
      }
    }
    const descriptions = specs.map((spec) => (specs.length > 1 || foreign ? `${spec.tag}: ` : "") + descriptionOf(spec))
    return {
      description: [...descriptions, ...(foreign?.description ? [foreign.description] : [])].join("\n\n"),
      headers: {
        ...foreign?.headers,
        ...headerObjects([...specs.map((spec) => headersOf(spec, components)), ...(foreign ? [[]] : [])])
      },
      ...(!isEmpty(content) && { content })
    }
  }

  for (const operation of operations) {
    const target = operation.hidden ? undefined : operationIn(document, operation)
    if (target === undefined) continue
    const responses = { ...target.responses }
    const specs = operation.specs.filter((spec) => !formats.every((format) => keptBody(spec, format)))
    for (const status of new Set(specs.map((spec) => spec.status))) {
      responses[status] = responseOf(
        specs.filter((spec) => spec.status === status),
        responses[status]
      )
    }
    target.responses = responses
  }
}
