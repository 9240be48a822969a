import type { Fields } from "#adapter/schema.js"
import { statusPhrase } from "#core/catalog.js"
import * as Effect from "effect/Effect"
import type { ForeignSchema } from "../../adapters/foreignSchema.js"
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
    const exit = Effect.runSyncExit(
      schema.decode({ body, headers: membersOf(error, Object.keys(schema.headers), prefixes.headers) })
    )
    if (exit._tag === "Failure") continue
    markForeignUpstream(exit.value)
    return exit.value
  }
  return undefined
}
