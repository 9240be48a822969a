export const requestIdHeader = "x-request-id"

/** 1 to 128 visible ASCII characters: safe in a header, a body and a log line. */
export const isSaneRequestId = (u: unknown): u is string => typeof u === "string" && /^[!-~]{1,128}$/.test(u)

const uuidLength = 36
const batchSize = 64
const hexDigits = "0123456789abcdef"
const layout = "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx"

const makeBatch = (): string => {
  const bytes = crypto.getRandomValues(new Uint8Array(uuidLength * batchSize))
  for (let index = 0; index < bytes.length; index++) {
    const [place, random] = [layout.charCodeAt(index % uuidLength), bytes[index] ?? 0]
    bytes[index] =
      place === 120 ? hexDigits.charCodeAt(random & 15) : place === 121 ? hexDigits.charCodeAt(8 | (random & 3)) : place
  }
  return new TextDecoder().decode(bytes)
}

let batch = ""
let used = 0

export const randomUuid = (): string => {
  if (used === batch.length) [batch, used] = [makeBatch(), 0]
  return batch.slice(used, (used += uuidLength))
}
