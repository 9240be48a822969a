// The WWW-Authenticate header of a 401. It is a list of challenges, each a scheme and its parameters, and commas part
// both the challenges and the parameters: https://www.rfc-editor.org/rfc/rfc9110#section-11.6.1
import type { Spec } from "./spec.js"

/** What lies between the commas that are not inside a quoted string. */
const items = /(?:"(?:[^"\\]|\\.)*"?|[^",])+/g

/** An item that starts a challenge has a word that no `=` follows. */
const schemeAndRest = /^\s*([^\s="]+)(?:\s+(?![\s=])|$)(.*)/

/** Adds the error code of https://www.rfc-editor.org/rfc/rfc6750#section-3.1 to a Bearer challenge without one. */
const withInvalidToken = (header: string): string => {
  let end: number | undefined
  let hasParameters = false
  for (const { 0: item, index } of header.matchAll(items)) {
    const [, scheme, parameter = item.trim()] = schemeAndRest.exec(item) ?? []
    if (end !== undefined && scheme !== undefined) break
    if (end === undefined && scheme?.toLowerCase() !== "bearer") continue
    if (/^error\s*=/i.test(parameter)) return header
    hasParameters ||= parameter !== ""
    end = index + item.trimEnd().length
  }
  if (end === undefined) return header
  return `${header.slice(0, end)}${hasParameters ? "," : ""} error="invalid_token"${header.slice(end)}`
}

/** The header for an error of this type. A request that brought no token gets no error code. */
export const challengeFor = ({ kind }: Spec, challenge = "Bearer"): string =>
  kind === "InvalidToken" || kind === "ExpiredToken" ? withInvalidToken(challenge) : challenge

/** The parameters of the Bearer challenge, by their names in lower case. */
export const bearerParameters = (header = ""): Readonly<Record<string, string>> => {
  const parameters: Record<string, string> = {}
  let isBearer = false
  for (const [, name = "", quoted, bare] of header.matchAll(
    /([^\s,=]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g
  )) {
    const value = quoted?.replace(/\\(.)/g, "$1") ?? bare
    if (value === undefined) isBearer = /^bearer$/i.test(name)
    else if (isBearer) parameters[name.toLowerCase()] ??= value
  }
  return parameters
}
