// Takes the credentials and the query's values out of the URLs in a text. It runs in linear time.

const redacted = "REDACTED"

/** `name=value` keeps its name. A parameter without a name may be a key by itself. */
const redactParameter = (parameter: string): string => {
  const start = parameter.indexOf("=") + 1
  return start === parameter.length ? parameter : parameter.slice(0, start) + redacted
}

/**
 * Matches the `user:password@` of a URL. A password that was not encoded may hold a slash, so after the colon anything
 * but a port number counts as one.
 */
const credentials = /:\/\/(?:[^\s/?#"]*|[^\s/:?#"]*:(?!\d+[/?#])(?:(?!:\/\/)[^\s"])*)@/g

const withoutCredentials = (text: string): string => text.replace(credentials, `://${redacted}@`)

/** For a text that is one URL, whatever characters it holds. */
export const redactUrl = (url: string): string =>
  withoutCredentials(url).replace(
    /\?[^]*|#(?=[^#]*=)[^]*/,
    (query) => query[0] + query.slice(1).replace(/[^&#]+/g, redactParameter)
  )

const closingPunctuation = /[)\]>'`,.;:]{0,3}$/

const firstParameter = /[?#]&?[\w.%[\]$-]+=/

/** A word is a URL if it has a scheme or a parameter. The `?` of SQL or of a pattern has neither. */
const redactWord = (word: string): string => {
  if (!word.includes("://") && !firstParameter.test(word)) return word
  const end = word.search(closingPunctuation)
  return redactUrl(word.slice(0, end)) + word.slice(end)
}

/**
 * Splits a text into the words that may be URLs. A word that began at a double quote ends at the next, as a JSON string
 * does. Any other word runs on through the quotes in its query.
 */
const words = /"(?:[^\s"\\]+|\\\S)*|[^\s"?]*\?\S*|[^\s"]+/g

/** Matches the parameters that follow a space in a query that was not encoded, and so are not in the URL's own word. */
const laterParameters = /(&[\w.%[\]-]+=)[^\s&")]+/g

export const redactUrls = (text: string): string => {
  const open = withoutCredentials(text)
  if (!/[?#]/.test(open)) return open
  const closed = open.replace(words, redactWord)
  return closed.includes(`=${redacted}`) ? closed.replace(laterParameters, `$1${redacted}`) : closed
}
