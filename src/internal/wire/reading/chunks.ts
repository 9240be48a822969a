/** Gathers a body's chunks up to a limit, and keeps what arrived if the body breaks off. */
export const collector = (maxBytes: number) => {
  const chunks: Array<readonly [chunk: Uint8Array, offset: number]> = []
  let length = 0
  return {
    /** Says whether the body is still within the limit. */
    add: (chunk: Uint8Array): boolean => {
      chunks.push([chunk, length])
      return (length += chunk.length) <= maxBytes
    },
    bytes: (): Uint8Array<ArrayBuffer> => {
      const bytes = new Uint8Array(length)
      for (const [chunk, offset] of chunks) bytes.set(chunk, offset)
      return bytes
    }
  }
}
