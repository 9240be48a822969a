import type { Fields } from "#adapter/schema.js"
import { statusPhrase } from "#core/catalog.js"
import type { Incoming } from "#core/format.js"
import { asObject } from "#core/json.js"
import * as Effect from "effect/Effect"
import type { EncodedParts, ForeignSchema } from "../../adapters/foreignSchema.js"
import { markForeignUpstream } from "../../errors/history.js"
import { type AnyClass, type ApiError, specOf } from "../../errors/model.js"

export type Foreign = ForeignSchema<Fields>

/** An error that is not ours, and the class of ours that it travels as. */
export interface Adopted {
  readonly schema: Foreign
  readonly Class: AnyClass
}

// The members may be called `code` or `status`, which no field of a class may.
export const prefixes = { body: "body:", headers: "header:" } as const

export const nameOf = ({ tag, identifier, status }: Foreign): string =>
  tag ?? identifier ?? statusPhrase(status).replaceAll(" ", "")

/** Whether its body has a `_tag` that is always its name. */
export const hasOneTag = (schema: Foreign): boolean => schema.encodedTag === nameOf(schema)

const membersOf = (error: ApiError, names: ReadonlyArray<string>, prefix: string): Record<string, unknown> =>
  Object.fromEntries(
    names.filter((name) => prefix + name in error).map((name) => [name, Reflect.get(error, prefix + name)])
  )

/** The original that these parts decode to, marked as another service's. */
const decoded = (schema: Foreign, parts: EncodedParts): unknown => {
  const exit = Effect.runSyncExit(schema.decode(parts))
  if (exit._tag === "Failure") return undefined
  markForeignUpstream(exit.value)
  return exit.value
}

/**
 * What a client gives for an error that it has read: the original, if the error is an adopted one. If the original's
 * Schema refuses it, the result is `undefined`.
 */
export const restored = (adopted: ReadonlyArray<Adopted>, error: ApiError): unknown => {
  const candidates = adopted.filter(({ Class }) => specOf(Class) === specOf(error))
  if (candidates.length === 0) return error
  for (const { schema } of candidates) {
    const body = {
      ...(hasOneTag(schema) && { _tag: nameOf(schema) }),
      ...membersOf(error, Object.keys(schema.body), prefixes.body)
    }
    const original = decoded(schema, { body, headers: membersOf(error, Object.keys(schema.headers), prefixes.headers) })
    if (original !== undefined) return original
  }
  return undefined
}

/**
 * The original, from the body of a server that does not adopt yet, so that clients can be deployed first. Only a `_tag`
 * shows that the body is the error's own and not a proxy's.
 */
export const fromOwnBody = (adopted: ReadonlyArray<Adopted>, { headers, json }: Incoming): unknown => {
  const body = asObject(json)
  if (body?._tag === undefined) return undefined
  return adopted
    .filter(({ schema }) => schema.encodedTag === body._tag)
    .map(({ schema }) => decoded(schema, { body, headers }))
    .find((original) => original !== undefined)
}
