const hex = "0123456789abcdef"

/** The characters that each place of a version 4 UUID may have. Their number divides 256, so a byte picks one fairly. */
const places = Array.from("xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx", (place) =>
  place === "x" ? hex : place === "y" ? "89ab" : place
)

const batchSize = 64

const makeBatch = (): string => {
  const bytes = crypto.getRandomValues(new Uint8Array(places.length * batchSize))
  for (let index = 0; index < bytes.length; index++) {
    const choices = places[index % places.length] ?? hex
    bytes[index] = choices.charCodeAt((bytes[index] ?? 0) % choices.length)
  }
  return new TextDecoder().decode(bytes)
}

let batch = ""
let used = 0

/** Made in batches: `crypto.randomUUID` joins each from twenty pieces, which is a few percent of a cheap request. */
export const randomUuid = (): string => {
  if (used === batch.length) [batch, used] = [makeBatch(), 0]
  return batch.slice(used, (used += places.length))
}
