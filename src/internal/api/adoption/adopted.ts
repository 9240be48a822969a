import type { AnyClass } from "../../error/model.js"
import type { Fields } from "../../error/schema.js"
import type { FormatList } from "../../error/wire.js"
import { statusPhrase } from "../../wire/catalog.js"
import { followsSchema } from "../../wire/formats/tagged.js"
import { essence } from "../../wire/mediaType.js"
import type { ForeignSchema } from "./foreignSchema.js"

export type Foreign = ForeignSchema<Fields>

/** An error that is not ours, and the class of ours that it travels as. */
export interface Adopted {
  readonly schema: Foreign
  readonly Class: AnyClass
}

/** Put before the names of an adopted class's fields, which may be reserved ones such as `code` or `status`. */
export const prefixes = { body: "body:", headers: "header:" } as const

export const nameOf = ({ tag, identifier, status }: Foreign): string =>
  tag ?? identifier ?? statusPhrase(status).replaceAll(" ", "")

/** Whether its body has a `_tag` that is always its name. */
export const hasOneTag = (schema: Foreign): boolean => schema.encodedTag === nameOf(schema)

/** Whether some request gets `tagged`. Adopted errors then stay declared, for Effect to write, document and decode. */
export const hasOwnBodies = (formats: FormatList): boolean => {
  const json = formats.find(({ mediaType }) => essence(mediaType) === "application/json")
  return json !== undefined && followsSchema(json)
}

/** Whether a client can tell the error's own body from a proxy's. */
export const isKnownByOwnBody = (schema: Foreign, formats: FormatList): boolean =>
  hasOwnBodies(formats) || schema.encodedTag !== undefined || schema.form === "empty"
