import { percentEncode } from "../fieldPath.js"
import { isHeaderName, isHeaderValue } from "./headerText.js"

/** The cookie that a field is sent in. */
export interface Cookie {
  readonly name: string
  /** Default `/`. */
  readonly path?: string | undefined
  readonly domain?: string | undefined
  /** In seconds. */
  readonly maxAge?: number | undefined
  readonly expires?: Date | undefined
  readonly httpOnly?: boolean | undefined
  readonly secure?: boolean | undefined
  readonly sameSite?: "lax" | "strict" | "none" | undefined
  readonly partitioned?: boolean | undefined
}

const sameSiteNames = new Map([
  ["lax", "Lax"],
  ["strict", "Strict"],
  ["none", "None"]
])

const attributesOf = (cookie: Cookie): ReadonlyArray<string> =>
  [
    cookie.maxAge !== undefined && `Max-Age=${Math.trunc(cookie.maxAge)}`,
    cookie.domain !== undefined && `Domain=${cookie.domain}`,
    `Path=${cookie.path ?? "/"}`,
    cookie.expires !== undefined && `Expires=${cookie.expires.toUTCString()}`,
    cookie.httpOnly === true && "HttpOnly",
    cookie.secure === true && "Secure",
    cookie.partitioned === true && "Partitioned",
    cookie.sameSite !== undefined && `SameSite=${sameSiteNames.get(cookie.sameSite.toLowerCase())}`
  ].filter((attribute) => attribute !== false)

export const cookieProblem = (cookie: Cookie): string | undefined => {
  if (!isHeaderName(cookie.name)) return `cannot be sent as the cookie ${JSON.stringify(cookie.name)}`
  const bad = attributesOf(cookie).find(
    (attribute) => !isHeaderValue(attribute) || /;|=(NaN|-?Infinity|undefined|Invalid Date)$/.test(attribute)
  )
  return bad && `has the invalid cookie attribute ${JSON.stringify(bad)}`
}

/** The value of a Set-Cookie header. */
export const writeCookie = (cookie: Cookie, value: string): string =>
  [`${cookie.name}=${percentEncode(value)}`, ...attributesOf(cookie)].join("; ")
