// Makes a draft from an endpoint's schemas, with what each part of a request can carry.
import { essence } from "../../wire/mediaType.js"
import type { BodyEncoding } from "./contract.js"
import { type Draft, type Inputs, Upload } from "./draft.js"
import { type Carrier, type Experience, generator, Stuck, type Style } from "./generate.js"
import type { Memory } from "./memory.js"
import { type Model, plainModel } from "./model.js"
import type { Random } from "./random.js"
import { fitsIn, ownerIn } from "./route.js"
import type { Edge } from "./scalars.js"
import { isHeaderText, type Target } from "./write.js"

/** What the endpoints of one run share. */
export interface Supplies {
  readonly memory: Memory
  readonly experience: Experience
  readonly fileBrand: object
}

const files = [
  ["note.txt", "text/plain", "some text"],
  ["table.csv", "text/csv", "name,amount\r\na,1"],
  // Effect's Multipart parser would take a file of the type application/json for a field.
  ["data.json", "application/octet-stream", "{}"],
  ["image.png", "image/png", "PNG"],
  ["photo.jpg", "image/jpeg", "JPEG"],
  ["page.pdf", "application/pdf", "%PDF-1.4"]
] as const

const contentAt = (edge: Edge | undefined, typical: string) =>
  edge === "empty" || edge === "least" ? "" : edge === "nul" ? "a\0b" : edge === "script" ? "é😀" : typical

const isJsonValue = (value: unknown): boolean =>
  typeof value === "object"
    ? value === null ||
      ((Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype) &&
        Object.values(value).every(isJsonValue))
    : typeof value === "number"
      ? Number.isFinite(value)
      : ["string", "boolean", "undefined"].includes(typeof value)

const carriersOf = ({ route }: Target, fileBrand: object) => {
  const plain: Carrier = { carries: isJsonValue, binaries: () => [], ownerOf: () => ownerIn(route), refers: false }
  const texts = (isCarried: (text: string, key: string) => boolean): Carrier => ({
    ...plain,
    carries: (value, key) => (typeof value === "string" ? isCarried(value, key) : isJsonValue(value))
  })
  const binary = (binaries: Carrier["binaries"]): Carrier => ({ ...plain, carries: () => true, binaries })
  const bodies: Partial<Record<BodyEncoding, Carrier>> = {
    bytes: binary((_, edge) => [new TextEncoder().encode(contentAt(edge, "some bytes"))]),
    multipart: binary((random, edge) =>
      random.shuffled(files).map(([name, type, content]) => {
        const upload = new Upload(edge === "script" ? `é 日本 ${name}` : name, type, contentAt(edge, content))
        return Object.assign(upload, fileBrand)
      })
    )
  }
  return {
    params: { ...texts((text, key) => fitsIn(route, key, text)), ownerOf: (key) => ownerIn(route, key), refers: true },
    // Node refuses a request whose URL and headers exceed 16 KiB, so the values in a query stay short.
    query: texts((text) => text.length <= 1000),
    headers: texts(isHeaderText),
    payload: (encoding: BodyEncoding) => bodies[encoding] ?? plain
  } satisfies Record<string, Carrier | ((encoding: BodyEncoding) => Carrier)>
}

/** Adds the parameters of the path that the endpoint has no schema for. */
const paramsModelOf = ({ contract: { params }, route }: Target): Model | undefined => {
  if (params !== undefined && params.kind !== "object") return params
  const members = route.parameters.map(({ name, isOptional, pattern }) => {
    const { model = plainModel({ kind: "string" }) } = params?.members.find((each) => each.name === name) ?? {}
    const patterns = [...(model.bounds.patterns ?? []), ...(pattern ? [pattern] : [])]
    return {
      name,
      isOptional,
      model: patterns.length > 0 ? { ...model, bounds: { ...model.bounds, patterns } } : model
    }
  })
  const structure = { kind: "object", members, entries: [] } as const
  return members.length === 0 ? params : { ...(params ?? plainModel(structure)), ...structure }
}

/** The model of the headers, without those that the `headers` option supplies. */
const headersModelOf = ({ contract: { headers }, credentials }: Target): Model | undefined => {
  if (headers?.kind !== "object") return headers
  const members = headers.members.filter(({ name }) => !credentials.headers.some(([given]) => given === name))
  const accepts = (value: unknown) => headers.accepts({ ...Object(value), ...Object.fromEntries(credentials.headers) })
  return { ...headers, members, accepts }
}

const inputNames = { params: "path", query: "query", headers: "headers", payload: "payload" }

/** Gives the function that makes a draft in a style, or says why it cannot. */
export const freshDrafts = (
  target: Target,
  random: Random,
  { memory, experience, fileBrand }: Supplies
): ((style: Style) => Draft | string) => {
  const { contract } = target
  const carriers = carriersOf(target, fileBrand)
  const [params, headers] = [paramsModelOf(target), headersModelOf(target)]
  const mediaTypes = contract.bound?.formats.map(({ mediaType }) => essence(mediaType)) ?? []
  return (style) => {
    const { generate, recalled } = generator(random, memory, experience, style)
    const payload = contract.payloads.length > 0 ? random.pick(contract.payloads) : undefined
    const payloadCarrier = payload && contract.hasBody ? carriers.payload(payload.encoding) : carriers.query
    const models = (
      [
        ["params", params],
        ["query", contract.query],
        ["headers", headers],
        ["payload", payload?.model]
      ] as const
    ).flatMap(([input, model]) => (model ? [[input, model] as const] : []))
    const inputs: { -readonly [Input in keyof Inputs]: unknown } = {}
    for (const [input, model] of models) {
      const value = generate(model, input === "payload" ? payloadCarrier : carriers[input])
      if (value instanceof Stuck) {
        const place = value.field ? `\`${value.field}\` in its` : "the schema of its"
        return `no value was found that ${place} ${inputNames[input]} accepts`
      }
      inputs[input] = value
    }
    const accept = mediaTypes.length > 1 && random.chance(0.5) ? `${random.pick(mediaTypes)}, */*;q=0.1` : undefined
    return { inputs, models, payload, recalled, accept, edge: style.edge?.kind }
  }
}
