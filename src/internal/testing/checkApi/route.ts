// A path value can change the route: an empty text, "..", one that is too long for the router, or the "me" of
// `/users/me` in `/users/:id`. Another endpoint, or none, would then answer, and be judged by this one's contract.
import { attempt } from "../../wire/attempt.js"
import type { Contract } from "./contract.js"
import { type Name, wordsInName } from "./names.js"

interface Parameter {
  readonly name: string
  readonly isOptional: boolean
  readonly pattern: string | undefined
}

type Segment = ReadonlyArray<string | Parameter>

export interface RoutePattern {
  readonly method: string
  readonly segments: ReadonlyArray<Segment>
  readonly parameters: ReadonlyArray<Parameter>
  /** Matches the paths that it serves. Like Effect's router, it ignores case. */
  readonly paths: RegExp
}

/** The default `maxParamLength` of Effect's router. */
const maxParamLength = 100

const pieces = /::|:(\w+)(?:\(((?:\\.|\([^)]*\)|[^)])*)\))?(\?)?|\*$|[^]/g

const escaped = (text: string) => text.replace(/[^\w]/g, (character) => `\\${character}`)

const isText = (piece: string | Parameter) => typeof piece === "string"

export const routePatternOf = ({ method, path, params }: Contract): RoutePattern => {
  const wire = params?.kind === "encoded" ? params.wire : params
  const declared =
    wire?.kind === "object" && wire.entries.length === 0 ? wire.members.map(({ name }) => name) : undefined
  const segments: Array<Array<string | Parameter>> = [[]]
  for (const [text, name, pattern, optional] of path.replace(/^\//, "").matchAll(pieces)) {
    const segment = segments.at(-1) ?? []
    // In `/books/:id:archive`, `:archive` is fixed text, since no schema declares it.
    const isParameter = name !== undefined && (segment.length === 0 || (declared?.includes(name) ?? true))
    if (text === "/") segments.push([])
    else if (isParameter) segment.push({ name, pattern, isOptional: optional !== undefined })
    else segment.push(text === "*" ? { name: "*", pattern: undefined, isOptional: false } : text === "::" ? ":" : text)
  }
  const source = segments.map((segment) => {
    const inner = segment.map((piece) => (isText(piece) ? escaped(piece) : piece.name === "*" ? ".*" : "[^/]+"))
    return segment.every((piece) => !isText(piece) && piece.isOptional) ? `(/${inner.join("")})?` : `/${inner.join("")}`
  })
  const parameters = segments.flat().filter((piece) => typeof piece !== "string")
  return { method, segments, parameters, paths: new RegExp(`^${source.join("")}/?$`, "i") }
}

const segmentOf = ({ segments }: RoutePattern, name: string): number =>
  segments.findIndex((segment) => segment.some((piece) => !isText(piece) && piece.name === name))

/** The words of the last fixed segment before a parameter, or of the whole path: "order" for `/orders/:id`. */
export const ownerIn = (route: RoutePattern, name?: string): Name["owner"] => {
  const end = name === undefined ? undefined : segmentOf(route, name)
  const fixed = route.segments.slice(0, end).findLast((segment) => segment.length > 0 && segment.every(isText))
  return wordsInName(fixed?.join("") ?? "")
}

/** Whether a value stays within its place in the path. */
export const fitsIn = (route: RoutePattern, name: string, value: string): boolean => {
  const [parameter, segment] = [
    route.parameters.find((each) => each.name === name),
    route.segments[segmentOf(route, name)]
  ]
  if (parameter === undefined || segment === undefined) return true
  const length = attempt(() => encodeURIComponent(value).length) ?? Infinity
  if (/^\.{0,2}$|[/\\]/.test(value) || length > maxParamLength) return false
  const next = segment[segment.indexOf(parameter) + 1]
  // The router matches a segment of several pieces with `.`, which no line break passes.
  if (segment.length > 1 && !/^.*$/.test(value)) return false
  if (next !== undefined && isText(next) && value.includes(next.charAt(0))) return false
  return parameter.pattern === undefined || attempt(() => new RegExp(`^(?:${parameter.pattern})$`).test(value)) === true
}

/** The router tries a fixed segment first, then one with fixed text and a parameter, then a parameter, then `*`. */
const precedenceOf = ({ segments }: RoutePattern): string =>
  segments
    .map((segment) =>
      segment.every(isText)
        ? 0
        : segment.some((piece) => isText(piece) || piece.name === "*")
          ? segment.length > 1
            ? 1
            : 3
          : 2
    )
    .join("")

/** The path for these values, or `undefined` if it would not reach this route among `all`. */
export const pathFor = (
  route: RoutePattern,
  values: Readonly<Record<string, unknown>>,
  all: ReadonlyArray<RoutePattern>
): string | undefined => {
  const isSound = ({ name, isOptional }: Parameter) => {
    const value = values[name]
    return value === undefined ? isOptional : typeof value !== "object" && fitsIn(route, name, String(value))
  }
  if (!route.parameters.every(isSound)) return undefined
  const filled = route.segments.map((segment) =>
    segment.map((piece) => (isText(piece) ? piece : encodeURIComponent(String(values[piece.name] ?? "")))).join("")
  )
  const path = `/${filled.filter((text, index) => text !== "" || route.segments[index]?.length === 0).join("/")}`
  const isRival = (other: RoutePattern) =>
    other !== route &&
    other.method === route.method &&
    other.paths.test(path) &&
    precedenceOf(other) < precedenceOf(route)
  return route.parameters.length > 0 && all.some(isRival) ? undefined : path
}
