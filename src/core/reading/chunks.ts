const concat = (chunks: ReadonlyArray<Uint8Array>): Uint8Array<ArrayBuffer> => {
  const bytes = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0))
  let offset = 0
  for (const chunk of chunks) {
    bytes.set(chunk, offset)
    offset += chunk.length
  }
  return bytes
}

/** Gathers a body's chunks up to a limit, and keeps what arrived if the body breaks off. */
export const collector = (maxBytes: number) => {
  const chunks: Array<Uint8Array> = []
  let length = 0
  return {
    /** Says whether the body is still within the limit. */
    add: (chunk: Uint8Array): boolean => {
      chunks.push(chunk)
      return (length += chunk.length) <= maxBytes
    },
    bytes: () => concat(chunks)
  }
}
