// In the format `tagged`, a client of the unbound API knows an error by its `_tag` alone. It would take our NotFound
// for an unknown route for the service's own error of that tag, so such an answer gets another.
import * as Option from "effect/Option"
import { originalOfOwnBody } from "../../api/adoption/originals.js"
import type { Endpoint } from "../../api/endpoint.js"
import { makeErrorClass } from "../../error/errorClass.js"
import { type ApiError, construct, specOf } from "../../error/model.js"
import type { Format } from "../../wire/format.js"
import { followsSchema } from "../../wire/formats/tagged.js"
import { isBodyField, makeSpec } from "../../wire/spec.js"

const wouldDecode = ({ _tag, status, message }: ApiError, { declared, foreignSchemas, ownTags }: Endpoint): boolean => {
  if (!ownTags().includes(_tag)) return false
  const response = { status, headers: {}, text: "{}", json: { _tag, message, details: [] }, fieldKeys: [] }
  const takesNoField = declared
    .map(specOf)
    .some(
      (spec) => !spec.ready && spec.tag === _tag && !spec.fields.some((field) => field.required && isBodyField(field))
    )
  return takesNoField || Option.isSome(originalOfOwnBody(foreignSchemas(), response))
}

/** The error to write for a request that has matched no route. */
export const apartFromNamesakes = (error: ApiError, format: Format, endpoints: ReadonlyArray<Endpoint>): ApiError => {
  if (!followsSchema(format) || !specOf(error).ready || !endpoints.some((endpoint) => wouldDecode(error, endpoint)))
    return error
  const { _tag, kind, code, message, details } = error
  return construct(makeErrorClass(makeSpec(`Route${_tag}`, { kind, code }, {}), {}), { message, details })
}
