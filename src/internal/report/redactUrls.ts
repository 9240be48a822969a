// Takes the credentials and the query's values out of the URLs in a text. It runs in linear time.

const redacted = "REDACTED"

/** `name=value` keeps its name. A part without a name may be a key by itself. */
const redactPart = (part: string): string => {
  const start = part.indexOf("=") + 1
  return start === part.length ? part : part.slice(0, start) + redacted
}

/** A password that was not encoded may hold a slash, and is then told from a port by its letters. */
const credentials = /:\/\/(?:[^\s/?#"]*|[^\s/:?#"]*:(?!\d+[/?#])(?:(?!:\/\/)[^\s"])*)@/g

const withoutCredentials = (text: string): string => text.replace(credentials, `://${redacted}@`)

/** For a text that is one URL, whatever characters it holds. */
export const redactUrl = (url: string): string =>
  withoutCredentials(url).replace(
    /\?[^]*|#(?=[^#]*=)[^]*/,
    (query) => query[0] + query.slice(1).replace(/[^&#]+/g, redactPart)
  )

const closingPunctuation = /[)\]>'`,.;:]{0,3}$/

const firstParameter = /[?#]&?[\w.%[\]$-]+=/

/** A word is a URL if it has a scheme or a parameter. The `?` of SQL or of a pattern has neither. */
const redactWord = (word: string): string => {
  if (!word.includes("://") && !firstParameter.test(word)) return word
  const end = word.search(closingPunctuation)
  return redactUrl(word.slice(0, end)) + word.slice(end)
}

/** A word ends at a double quote only if it began at one, as in JSON. A query may have quotes of its own. */
const words = /"(?:[^\s"\\]+|\\\S)*|[^\s"?]*\?\S*|[^\s"]+/g

/** What follows a space in a query that was not encoded. */
const laterParameters = /(&[\w.%[\]-]+=)[^\s&")]+/g

export const redactUrls = (text: string): string => {
  const open = withoutCredentials(text)
  if (!/[?#]/.test(open)) return open
  const closed = open.replace(words, redactWord)
  return closed.includes(`=${redacted}`) ? closed.replace(laterParameters, `$1${redacted}`) : closed
}
