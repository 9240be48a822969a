// `addHttpApi` may nest an API that is bound already, for a client of its own. The outer API's options then decide what
// is sent, so binding it checks that the nested API's client can still read that.
import { serviceKey } from "../compat/fiber.js"
import { specOf } from "../error/model.js"
import type { FormatList } from "../error/wire.js"
import { exampleResponse } from "../openapi/example.js"
import { followsSchema } from "../wire/formats/tagged.js"
import { defaultLimits } from "../wire/limits.js"
import { identify } from "../wire/reading/identify.js"
import { toIncoming } from "../wire/reading/response.js"
import type { Spec } from "../wire/spec.js"
import { isKnownByOwnBody, nameOf } from "./adoption/adopted.js"
import type { Endpoint } from "./endpoint.js"

/** What a bound endpoint keeps of its binding, so that it can be bound again. */
export interface EndpointBinding<Source = unknown> {
  readonly endpoint: Endpoint
  readonly formats: FormatList
  readonly source: Source
}

/** It is kept in an annotation, since `prefix`, `middleware` and `addHttpApi` copy those. */
export const endpointBindingKey = <Source>() => serviceKey<EndpointBinding<Source>>("effect-errdetail/Part")

/** The tag of an error that `served` sends and the nested API's client could not read, if there is one. */
const unreadableError = ({ endpoint, formats }: EndpointBinding, served: Endpoint, servedFormats: FormatList) => {
  const isRead = (spec: Spec, by: Endpoint, readers: FormatList) => {
    const example = { ...exampleResponse(spec, servedFormats[0]), status: spec.status }
    const response = toIncoming(example, defaultLimits.maxReadBytes)
    return identify(response, { specs: by.specs, formats: readers, withoutHeaders: true }).spec?.tag === spec.tag
  }
  // Middleware of the outer API may declare more, which the nested one's client does not know on stock either.
  const names = endpoint.foreignSchemas().map(nameOf)
  const adopted = served.adopted.map(({ Class }) => Class).filter(({ _tag }) => names.includes(_tag))
  const inFormat = followsSchema(servedFormats[0]) ? [] : adopted
  const lostInFormat = [...endpoint.declared, ...inFormat]
    .map(specOf)
    .find((spec) => isRead(spec, served, servedFormats) && !isRead(spec, endpoint, formats))
  const lostOwnBody =
    inFormat.length > 0 ? undefined : endpoint.adopted.find(({ schema }) => !isKnownByOwnBody(schema, formats))
  return lostInFormat?.tag ?? lostOwnBody?.Class._tag
}

/** Throws, for start-up, if the client of a nested API would lose one of its errors. */
export const refuseUnreadableNested = (
  nested: ReadonlyArray<EndpointBinding>,
  endpoints: ReadonlyArray<Endpoint>,
  formats: FormatList
): void => {
  const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpoint]))
  for (const binding of nested) {
    const served = byId.get(binding.endpoint.id)
    const tag = served && unreadableError(binding, served, formats)
    if (tag === undefined) continue
    throw new Error(
      `HttpErrors.api: "${binding.endpoint.id}" is from an API that was bound with other options, whose client could not read ${tag}. Give both the same format and adopt.`
    )
  }
}
