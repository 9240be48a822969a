// From a response back to the error that was adopted. The results are Options, since an error may be `undefined`.
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { type ApiError, specOf } from "../../error/model.js"
import type { Incoming } from "../../wire/format.js"
import { asObject } from "../../wire/json.js"
import { type Adopted, type Foreign, hasOneTag, nameOf, prefixes } from "./adopted.js"
import type { EncodedResponse } from "./foreignSchema.js"

const firstDecoded = (schemas: ReadonlyArray<Foreign>, encodedFor: (schema: Foreign) => EncodedResponse) => {
  for (const schema of schemas) {
    const exit = Effect.runSyncExit(Effect.suspend(() => schema.decode(encodedFor(schema))))
    if (exit._tag === "Success") return Option.some(exit.value)
  }
  return Option.none()
}

const fieldsUnder = (error: ApiError, names: ReadonlyArray<string>, prefix: string): Record<string, unknown> =>
  Object.fromEntries(
    names.filter((name) => prefix + name in error).map((name) => [name, Reflect.get(error, prefix + name)])
  )

/** The original of an error that was read from the format, if its class stands for one and its Schema accepts it. */
export const originalOfError = (adopted: ReadonlyArray<Adopted>, error: ApiError): Option.Option<unknown> =>
  firstDecoded(
    adopted.filter(({ Class }) => specOf(Class) === specOf(error)).map(({ schema }) => schema),
    (schema) => ({
      body: {
        ...(hasOneTag(schema) && { _tag: nameOf(schema) }),
        ...fieldsUnder(error, Object.keys(schema.body), prefixes.body)
      },
      headers: fieldsUnder(error, Object.keys(schema.headers), prefixes.headers)
    })
  )

/** The first of these errors whose own body this is. Without a `_tag` or an empty body, it could be a proxy's. */
export const originalOfOwnBody = (
  schemas: ReadonlyArray<Foreign>,
  { status, headers, text, json }: Incoming
): Option.Option<unknown> => {
  const body = asObject(json) ?? {}
  const fits = (schema: Foreign) =>
    schema.form === "empty"
      ? schema.status === status && text === ""
      : schema.encodedTag !== undefined && schema.encodedTag === body._tag
  return firstDecoded(schemas.filter(fits), () => ({ body, headers }))
}
