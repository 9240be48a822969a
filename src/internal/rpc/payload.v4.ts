// The payload schema of a bound RPC is a copy of the declared one, so that decoders.v4.ts can give the copy a decoder of
// ours. A client loads this file too, so the copies wait in a list until a server's layer asks for them.
import type * as Schema from "effect/Schema"
import { cached } from "../wire/cached.js"
import { withAst } from "./badPayload.js"

export interface Payload {
  readonly tag: string
  /** The user's schema. */
  readonly source: Schema.Top
  /** The bound RPC's schema. It has an equal AST of its own, so its JSON Schema and its binary layout are the same. */
  readonly copy: Schema.Top
}

const waiting: Array<Payload> = []

let onPayload = (payload: Payload): unknown => waiting.push(payload)

/** Calls `f` for the payload of each RPC that has been bound, and of each that will be. */
export const forEachPayload = (f: (payload: Payload) => void): void => {
  onPayload = f
  for (const payload of waiting.splice(0)) f(payload)
}

/** Each builder of a group binds its RPCs again, and they can share one copy. */
const copiesOf = /* @__PURE__ */ cached((_source: Schema.Top) => new Map<string, Schema.Top>())

export const watchPayload = (tag: string, source: Schema.Top): Schema.Top => {
  const known = copiesOf(source).get(tag)
  if (known !== undefined) return known
  const copy = withAst(source, source.annotate({}).ast)
  copiesOf(source).set(tag, copy)
  onPayload({ tag, source, copy })
  return copy
}
