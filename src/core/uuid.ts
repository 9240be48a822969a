import { once } from "./cached.js"

const template = "00000000-0000-4000-8000-000000000000"

/** Where each of a UUID's 16 bytes has its two digits. */
const offsets = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34]

// An id is a slice of its batch, and keeps all of it in memory.
const batchSize = 128

/** Made once, since a large buffer costs more to allocate than to fill. */
const buffers = /* @__PURE__ */ once(() => ({
  random: new Uint8Array(offsets.length * batchSize),
  text: new TextEncoder().encode(template.repeat(batchSize)),
  digits: new TextEncoder().encode("0123456789abcdef")
}))

const spell = ({ random, text, digits }: ReturnType<typeof buffers>, index: number): void => {
  for (let place = 0; place < offsets.length; place++) {
    const bits = random[index * offsets.length + place] ?? 0
    // Bytes 6 and 8 begin with the version, 4, and the variant.
    const byte = place === 6 ? 0x40 | (bits & 0x0f) : place === 8 ? 0x80 | (bits & 0x3f) : bits
    const at = index * template.length + (offsets[place] ?? 0)
    text[at] = digits[byte >> 4] ?? 0
    text[at + 1] = digits[byte & 0x0f] ?? 0
  }
}

const makeBatch = (): string => {
  const made = buffers()
  crypto.getRandomValues(made.random)
  for (let index = 0; index < batchSize; index++) spell(made, index)
  return new TextDecoder().decode(made.text)
}

let batch = ""
let used = 0

/** Made in batches: `crypto.randomUUID` joins each from twenty pieces, which is a few percent of a cheap request. */
export const randomUuid = (): string => {
  if (used === batch.length) [batch, used] = [makeBatch(), 0]
  return batch.slice(used, (used += template.length))
}
