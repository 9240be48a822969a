// A Cause as it may be logged. Loggers print its values in their own ways, so what is private is taken out of the
// values themselves. They are copied, never changed, and one with nothing private in it stays the same object.
import { hasProperty, isObject } from "effect/Predicate"
import type { Leaf } from "../compat/leaf.js"
import { isServerError } from "../compat/platformErrors.js"
import { JsonSyntaxError } from "../compat/requestJson.js"
import { causeChain } from "../error/algebra.js"
import { isApiError } from "../error/model.js"
import { setPrivate } from "../error/privateMember.js"
import { withoutStack } from "../error/stack.js"
import { attempt } from "../wire/attempt.js"
import { formatPath } from "../wire/fieldPath.js"
import { asText } from "../wire/json.js"
import { openRejection } from "../wire/rejection.js"
import { encodingFailureOf } from "./encodingFailures.js"
import { isHttpClientRequest, isHttpClientResponse, schemaIssuesOf, withValue } from "./logged.js"
import { redactUrl, redactUrls } from "./redactUrls.js"

const maxIssues = 20
const maxDepth = 100

/** One pass over a value. */
interface Walk {
  /** What stands for each object so far. One that is still being copied has `circular`. */
  readonly seen: Map<object, unknown>
  /** The URLs of the failed requests. Unlike one in a text, they are known to their end even if they hold spaces. */
  readonly urls: Set<string>
  /** The messages in the cause chain that quote data, each with what stands for it. An outer error may repeat them. */
  readonly quoting: ReadonlyMap<string, string>
}

const circular = "[Circular]"

const isFrame = (line: string): boolean => /^ {4}at /.test(line)

const withoutQuotes = (text: string, { quoting }: Walk): string =>
  [...quoting].reduce((rest, [message, safe]) => rest.replaceAll(message, () => safe), text)

const withoutUrlValues = (text: string, { urls }: Walk): string =>
  redactUrls([...urls].reduce((rest, url) => rest.replaceAll(url, () => redactUrl(url)), text))

/** A stack without refused data and URL values. Frames keep their URLs, where a `?` belongs to the name of a module. */
const redactStack = (stack: string, walk: Walk): string =>
  withoutQuotes(stack, walk).replace(/.+/g, (line) => (isFrame(line) ? line : withoutUrlValues(line, walk)))

/**
 * For a schema's error, which quotes data, gives a stand-in with the same name and stack frames. Its message has only
 * each path and what was expected there.
 */
const withoutData = (error: object): Error | undefined => {
  const issues = schemaIssuesOf(encodingFailureOf(error) ?? error)
  if (issues === undefined) return undefined
  const texts = issues
    .slice(0, maxIssues)
    .map(({ path, expected }) => (path.length === 0 ? expected : `${formatPath(path)}: ${expected}`))
  const message = [...new Set(texts), ...(issues.length > maxIssues ? [`${issues.length - maxIssues} more`] : [])]
  const name = String(Reflect.get(error, "_tag") ?? Reflect.get(error, "name") ?? "Error")
  const summary = withoutStack(() => new Error(message.join("; ")))
  const frames = String(attempt(() => Reflect.get(error, "stack")))
    .split("\n")
    .filter(isFrame)
  return Object.assign(summary, { name, _tag: name, stack: [`${name}: ${summary.message}`, ...frames].join("\n") })
}

const isPlain = (u: object): boolean => Array.isArray(u) || [Object.prototype, null].includes(Object.getPrototypeOf(u))

/** Effect has errors that do not extend Error, and a `vm` context has an Error of its own. */
const isErrorLike = (u: object): boolean => u instanceof Error || "message" in u || "cause" in u

const textIn = (u: unknown, key: string): string => (hasProperty(u, key) ? (asText(u[key]) ?? "") : "")

/**
 * Whether a value is an HttpClientRequest. One that was turned into JSON has lost its type id, and is known by its
 * members.
 */
const isClientRequest = (u: unknown): boolean =>
  isHttpClientRequest(u) || (hasProperty(u, "method") && hasProperty(u, "urlParams") && textIn(u, "url") !== "")

const requestOf = (u: object): unknown =>
  hasProperty(u, "request") && isClientRequest(u.request) ? u.request : undefined

const isClientResponse = (u: object): boolean =>
  isHttpClientResponse(u) || ("status" in u && requestOf(u) !== undefined)

const blankLike = (value: object): object =>
  Array.isArray(value)
    ? []
    : Object.setPrototypeOf(value instanceof Error ? withoutStack(() => new Error()) : {}, Object.getPrototypeOf(value))

const redactMembers = (value: object, walk: Walk, depth: number): object => {
  const members = Object.getOwnPropertyDescriptors(value)
  // These are not enumerable, or are getters of the class, which may not work on a copy.
  const computed = isErrorLike(value)
    ? ["name", "message", "stack", "cause", "errors"].filter((key) => key in value)
    : []
  const keys = new Set([...Object.keys(value).filter((key) => members[key]?.get === undefined), ...computed])
  let isChanged = false
  for (const key of keys) {
    const member: unknown = attempt(() => Reflect.get(value, key))
    const safe =
      key === "stack" && typeof member === "string" ? redactStack(member, walk) : redact(member, walk, depth + 1)
    isChanged ||= !Object.is(safe, member) && safe !== circular
    members[key] = { value: safe, enumerable: members[key]?.enumerable ?? false, writable: true, configurable: true }
  }
  if (!isChanged) return value
  const copy = Object.defineProperties(blankLike(value), members)
  // A copied `toJSON` may bring the private data back: that of `Data.Error` reads the arguments that the error was made
  // with. So its result is redacted too. An ApiError's reads only the copy, and calling the original's would give JSON
  // that points a logger to the original.
  const toJSON: unknown = Reflect.get(value, "toJSON")
  if (typeof toJSON === "function" && !isApiError(value))
    setPrivate(copy, "toJSON", () => redact(toJSON.call(value), walk, depth))
  return copy
}

const redactObject = (value: object, walk: Walk, depth: number): unknown => {
  // A FiberFailure repeats its error's message, but hides the causes, and keeps the error where no walk would find it.
  const rejected = openRejection(value)
  if (rejected !== value) return redact(rejected, walk, depth + 1)
  if (value instanceof URL) return redactUrl(value.href) === value.href ? value : redactUrl(value.href)
  // Their parameters, headers and bodies are where an upstream's credentials are.
  if (isClientRequest(value)) return { method: textIn(value, "method"), url: redactUrl(textIn(value, "url")) }
  if (isClientResponse(value)) return { status: Reflect.get(value, "status") }
  const url = textIn(requestOf(value), "url")
  if (url !== "") walk.urls.add(url)
  return withoutData(value) ?? (isPlain(value) || isErrorLike(value) ? redactMembers(value, walk, depth) : value)
}

const redact = (value: unknown, walk: Walk, depth: number): unknown => {
  if (typeof value === "string") return withoutUrlValues(withoutQuotes(value, walk), walk)
  if (typeof value !== "object" || value === null || depth > maxDepth) return value
  if (!walk.seen.has(value)) {
    walk.seen.set(value, circular)
    // No logger can print a value that throws when it is looked at.
    walk.seen.set(value, attempt(() => redactObject(value, walk, depth)) ?? value)
  }
  return walk.seen.get(value)
}

/** `JSON.parse` quotes the text that it refuses, and under one of the server's errors that is the request's body. */
const quotesBody = (link: unknown, outer: ReadonlyArray<unknown>): boolean =>
  link instanceof SyntaxError && !(link instanceof JsonSyntaxError) && outer.some(isServerError)

const quotingMessagesIn = (value: unknown): Walk["quoting"] => {
  const chain = causeChain(value)
  const quoting = new Map<string, string>()
  for (const [index, link] of chain.entries()) {
    attempt(() => {
      if (!isObject(link)) return
      const safe = quotesBody(link, chain.slice(0, index))
        ? "The body is not valid JSON"
        : index > 0 && withoutData(link)?.message
      if (safe && textIn(link, "message") !== "") quoting.set(textIn(link, "message"), safe)
    })
  }
  return quoting
}

export const redactValue = (value: unknown): unknown =>
  redact(value, { seen: new Map(), urls: new Set(), quoting: quotingMessagesIn(value) }, 0)

/** Each leaf, without the credentials and query values of URLs, and without the data that a schema has refused. */
export const redactLeaves = (leaves: ReadonlyArray<Leaf>): ReadonlyArray<Leaf> =>
  leaves.map((leaf) => {
    if (leaf._tag === "Interrupt") return leaf
    const safe = redactValue(leaf.value)
    return Object.is(safe, leaf.value) ? leaf : withValue(leaf, safe)
  })
