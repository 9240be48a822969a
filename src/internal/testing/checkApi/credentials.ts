// The `headers` option: how it is sent, how it is left out, and how it is kept out of all that is printed.
import { attempt } from "../../wire/attempt.js"
import { isHeaderName, isHeaderValue } from "../../wire/headerText.js"
import type { Contract, Scheme } from "./contract.js"

type Pairs = ReadonlyArray<readonly [name: string, value: string]>

export interface Credentials {
  /** All of the `headers` option, with lower-case names. */
  readonly headers: Pairs
  /** The keys for the schemes of this endpoint that read the query. */
  readonly queryFor: (contract: Contract) => Pairs
  /** Whether a value holds a credential, so that it must not be learned. */
  readonly isSecret: (value: unknown) => boolean
  /** Replaces each given value in a text with its variable. */
  readonly hide: (text: string) => string
}

/** The shell variable that stands for a value in a curl line. */
export const variableFor = (name: string): string => `$${name.toUpperCase().replace(/\W/g, "_")}`

/** Whether a security scheme reads this header. */
export const isSchemeHeader = (header: string, schemes: ReadonlyArray<Scheme>): boolean =>
  schemes.some((scheme) => header.toLowerCase() === (scheme.in === "cookie" ? "cookie" : scheme.key.toLowerCase()))

/** A request without credentials keeps the other given headers, such as a tenant's, which it may need. */
export const isCredential = (header: string, schemes: ReadonlyArray<Scheme>): boolean =>
  /auth|cookie|token|(?<!idempotency-)key|secret|session|signature|password/i.test(header) ||
  isSchemeHeader(header, schemes)

/** Hiding a shorter text would garble the report. */
const minHiddenLength = 3

/** A header's value, and the pieces of it that a service may echo: a token, a cookie's value, a Basic password. */
const echoesOf = (name: string, value: string): ReadonlyArray<string> => {
  const token = /^\w+ +(\S+)$/.exec(value)?.[1] ?? ""
  const basic = /^basic /i.test(value) ? (attempt(() => atob(token)) ?? "") : ""
  const cookies =
    name === "cookie" ? value.split(";").map((cookie) => cookie.slice(cookie.indexOf("=") + 1).trim()) : []
  return [value, token, basic, basic.slice(basic.indexOf(":") + 1), ...cookies]
    .flatMap((text) => [text, JSON.stringify(text).slice(1, -1), attempt(() => encodeURIComponent(text)) ?? text])
    .filter((text) => text.length >= minHiddenLength)
}

/** The start of a credential is hidden from this length up. A shorter one may well be an ordinary word. */
const minStartLength = 12

/** Hides a credential that a service has cut short, as an excerpt in a message is. */
const withoutStartsOf = (secret: string, variable: string, text: string): string => {
  if (secret.length <= minStartLength || /\s/.test(secret)) return text
  const [before = "", ...afterStarts] = text.split(secret.slice(0, minStartLength))
  const rests = afterStarts.map((after) => {
    let length = 0
    while (length < after.length && after[length] === secret[minStartLength + length]) length++
    return after.slice(length)
  })
  return [before, ...rests].join(variable)
}

const pairsOf = (given: HeadersInit): Pairs => {
  const pairs = Symbol.iterator in given ? Array.from(given) : Object.entries(given)
  return pairs.map(([name = "", value]) => {
    // The error of `new Headers` would quote the value.
    if (!isHeaderName(name) || typeof value !== "string" || !isHeaderValue(value.trim()))
      throw new Error(
        `checkApi: the header ${JSON.stringify(name)} cannot be sent. Its value must be one line of text.`
      )
    return [name.toLowerCase(), value.trim()]
  })
}

export const makeCredentials = (
  given: HeadersInit,
  values: Readonly<Record<string, ReadonlyArray<unknown>>>,
  contracts: ReadonlyArray<Contract>
): Credentials => {
  const headers = pairsOf(given)
  const queryFor: Credentials["queryFor"] = ({ schemes }) =>
    schemes
      .filter((scheme) => scheme.in === "query")
      .flatMap(({ key }) => {
        const value = headers.find(([name]) => name === key.toLowerCase())?.[1] ?? values[key]?.[0]
        return value === undefined ? [] : [[key, String(value)] as const]
      })
  const schemes = contracts.flatMap((contract) => contract.schemes)
  const hidden = [...new Map([...headers, ...contracts.flatMap(queryFor)])]
    .flatMap(([name, value]) => echoesOf(name, value).map((text) => ({ name, text })))
    .sort((a, b) => b.text.length - a.text.length)
  const secrets = hidden.filter(({ name }) => isCredential(name, schemes))
  return {
    headers,
    queryFor,
    isSecret: (value) => typeof value === "string" && secrets.some(({ text }) => value.includes(text)),
    hide: (whole) =>
      secrets.reduce(
        (rest, { name, text }) => withoutStartsOf(text, variableFor(name), rest),
        hidden.reduce((rest, { name, text }) => rest.split(text).join(variableFor(name)), whole)
      )
  }
}
