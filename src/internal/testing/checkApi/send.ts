// Calls the handler and reads its response, and ends whatever they do: every wait has a deadline, every body a cap.
import { attempt } from "../../wire/attempt.js"
import { essence } from "../../wire/mediaType.js"
import { formText, type WireRequest } from "./write.js"

export type Handler = (request: Request) => Promise<Response>

export interface Received {
  readonly status: number
  readonly headers: Readonly<Record<string, string>>
  readonly mediaType: string
  readonly text: string
  /** How the body ended. One that is `open` was too long, too slow or not read at all. */
  readonly end: "whole" | "open" | "broken"
}

export interface Silence {
  readonly status?: undefined
  readonly reason: string
  readonly hasTimedOut: boolean
}

const maxBodyLength = 4 * 1024 * 1024

/** How long a stream or a download is read. Its end is not waited for, since it may have none. */
const streamMillis = 200

const late = Symbol()

const within = async <A>(millis: number, promise: Promise<A>): Promise<A | typeof late> => {
  let timer: ReturnType<typeof setTimeout> | undefined
  const deadline = new Promise<typeof late>((resolve) => {
    // The second timer lets an answer arrive that a busy process has kept waiting.
    timer = setTimeout(() => (timer = setTimeout(resolve, 10, late)), millis)
  })
  try {
    return await Promise.race([promise, deadline])
  } finally {
    clearTimeout(timer)
  }
}

/**
 * A service in memory may answer without ever leaving the microtask queue, and then no timer of the test runner fires.
 * This lets them run. It is no timer itself, since a test may have replaced those with fakes.
 */
const pause = () =>
  new Promise<void>((resolve) => {
    const { port1, port2 } = new MessageChannel()
    port1.onmessage = () => {
      port1.close()
      resolve()
    }
    port2.postMessage(undefined)
  })

const requestsBetweenPauses = 10

const ignore = () => {}

const read = async (
  { body }: Response,
  millis: number
): Promise<Pick<Received, "text" | "end"> & { isLate?: true }> => {
  if (body === null) return { text: "", end: "whole" }
  const [reader, decoder] = [body.getReader(), new TextDecoder()]
  let text = ""
  const readAll = async (): Promise<Received["end"]> => {
    // A stream that is always ready lets no timer fire, so its chunks are counted too.
    for (let chunks = 0; text.length <= maxBodyLength && chunks < 20_000; chunks++) {
      const { done, value } = await reader.read()
      if (done) return "whole"
      text += typeof value === "string" ? value : decoder.decode(value, { stream: true })
    }
    return "open"
  }
  const end = await within(
    millis,
    readAll().catch(() => "broken" as const)
  )
  if (end !== "whole") reader.cancel().catch(ignore)
  return end === late ? { text, end: "open", isLate: true } : { text, end }
}

const toRequest = (written: WireRequest, signal: AbortSignal): Request => {
  const { method, url, body = null, secretQuery } = written
  const key = secretQuery.length > 0 ? `${url.includes("?") ? "&" : "?"}${formText(secretQuery)}` : ""
  const headers = [...written.headers, ...written.secretHeaders].map(([name, value]): [string, string] => [name, value])
  return new Request(url + key, { method, headers, body, signal, redirect: "manual" })
}

/** Gives the function that sends the requests of one endpoint. */
export const sender = (handler: Handler): ((written: WireRequest, timeout: number) => Promise<Received | Silence>) => {
  // The statuses and media types of the bodies that did not end. They are not read again.
  const endless = new Set<string>()
  let count = 0
  return async (written, timeout) => {
    if (count++ % requestsBetweenPauses === 0 && typeof MessageChannel === "function") await pause()
    const controller = new AbortController()
    const silence = (reason: string, hasTimedOut: boolean) => {
      controller.abort()
      return { reason, hasTimedOut }
    }
    const request = attempt(() => toRequest(written, controller.signal))
    if (request === undefined) return silence(`A Request cannot have the method ${written.method}.`, false)
    const responding = (async () => handler(request))()
    const response = await within(timeout, responding).catch((error: unknown) => ({ error }))
    if (response === late) {
      responding.then((unwanted) => unwanted.body?.cancel()).catch(ignore)
      return silence(`No response came within ${timeout} ms.`, true)
    }
    if (typeof response !== "object" || response === null || !("status" in response))
      return silence(`The handler gave no Response, but ${String(response?.error ?? response)}`, false)

    const { status } = response
    const headers = Object.fromEntries(response.headers)
    const mediaType = essence(headers["content-type"] ?? "")
    const kind = `${status} ${mediaType}`
    const mustEnd = status >= 400 || /[/+]json$/.test(mediaType)
    if (endless.has(kind)) response.body?.cancel().catch(ignore)
    const { text, end, isLate } = endless.has(kind)
      ? ({ text: "", end: "open", isLate: undefined } as const)
      : await read(response, mustEnd ? timeout : Math.min(streamMillis, timeout))
    if (isLate && status >= 400) return silence(`The body of its ${status} did not end within ${timeout} ms.`, true)
    if (end === "open") {
      endless.add(kind)
      controller.abort()
    }
    return { status, headers, mediaType, text, end }
  }
}
