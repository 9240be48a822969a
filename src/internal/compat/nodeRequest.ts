// Node's IncomingMessage by its shape, since the package imports nothing from Node.
import { hasProperty } from "effect/Predicate"

interface UploadParser {
  readonly _readableState?: { readonly ended: boolean }
  on(event: "error" | "finish", listener: (error?: { readonly limit?: string }) => void): void
}

export interface NodeRequest {
  readonly headers: Readonly<Record<string, unknown>>
  readonly readableEnded: boolean
  iterator(options: { readonly destroyOnReturn: boolean }): AsyncIterable<Uint8Array>
  pipe(parser: UploadParser): unknown
  unpipe(): void
  resume(): void
}

export const isNodeRequest = (source: unknown): source is NodeRequest =>
  hasProperty(source, "iterator") && hasProperty(source, "unpipe")

interface Socket {
  readonly writable?: boolean
  destroySoon?(): void
}

export const socketOf = (source: unknown): Socket | undefined =>
  hasProperty(source, "socket") ? (source.socket as Socket) : undefined
