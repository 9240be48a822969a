import { percentEncode } from "./fieldPath.js"
import { isHeaderName, isHeaderValue } from "./headerText.js"

/** The cookie that a field is sent in. */
export interface Cookie {
  readonly name: string
  /** Default `/`. */
  readonly path?: string | undefined
  /** A host name without a scheme or a port. Browsers drop the cookie unless the response comes from that domain. */
  readonly domain?: string | undefined
  /** In seconds. */
  readonly maxAge?: number | undefined
  readonly expires?: Date | undefined
  readonly httpOnly?: boolean | undefined
  /** It is always on with `sameSite: "none"` or `partitioned`, since browsers drop such a cookie without it. */
  readonly secure?: boolean | undefined
  readonly sameSite?: "lax" | "strict" | "none" | undefined
  readonly partitioned?: boolean | undefined
}

const sameSiteNames = new Map([
  ["lax", "Lax"],
  ["strict", "Strict"],
  ["none", "None"]
])

// See "Storage Model" in https://datatracker.ietf.org/doc/draft-ietf-httpbis-rfc6265bis/, which has the prefixes too.
const isSecure = ({ secure, sameSite, partitioned }: Cookie): boolean =>
  secure === true || partitioned === true || sameSite?.toLowerCase() === "none"

const attributesOf = (cookie: Cookie): ReadonlyArray<string> =>
  [
    cookie.maxAge !== undefined && `Max-Age=${Math.trunc(cookie.maxAge)}`,
    cookie.domain !== undefined && `Domain=${cookie.domain}`,
    `Path=${cookie.path ?? "/"}`,
    cookie.expires !== undefined && `Expires=${cookie.expires.toUTCString()}`,
    cookie.httpOnly === true && "HttpOnly",
    isSecure(cookie) && "Secure",
    cookie.partitioned === true && "Partitioned",
    cookie.sameSite !== undefined && `SameSite=${sameSiteNames.get(cookie.sameSite.toLowerCase())}`
  ].filter((attribute) => attribute !== false)

/** The attributes that a prefix such as `__Host-` requires and the cookie lacks. Browsers drop such a cookie. */
const missingForPrefix = (cookie: Cookie): ReadonlyArray<string> => {
  const { name, httpOnly, domain, path = "/" } = cookie
  const isHost = /^__host-/i.test(name)
  return [
    /^__(secure|host|http)-/i.test(name) && !isSecure(cookie) && "secure: true",
    /^__(host-)?http-/i.test(name) && httpOnly !== true && "httpOnly: true",
    isHost && domain !== undefined && "no domain",
    isHost && path !== "/" && 'the path "/"'
  ].filter((need) => need !== false)
}

export const cookieProblem = (cookie: Cookie): string | undefined => {
  if (!isHeaderName(cookie.name)) return `cannot be sent as the cookie ${JSON.stringify(cookie.name)}`
  const needs = missingForPrefix(cookie)
  if (needs.length > 0) return `is the cookie ${cookie.name}, which browsers take only with ${needs.join(" and ")}`
  const bad = attributesOf(cookie).find(
    (attribute) => !isHeaderValue(attribute) || /;|=(NaN|-?Infinity|undefined|Invalid Date)$/.test(attribute)
  )
  return bad && `has the invalid cookie attribute ${JSON.stringify(bad)}`
}

/** The value of a Set-Cookie header. */
export const writeCookie = (cookie: Cookie, value: string): string =>
  [`${cookie.name}=${percentEncode(value)}`, ...attributesOf(cookie)].join("; ")
