// Effect 3 encodes the first failure or defect of a Cause through one union of all the errors in the API.
import { isSchemaFailure, isServerError } from "#adapter/platformErrors.js"
import * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import { HttpApiDecodeError } from "@effect/platform/HttpApiError"
import * as Effect from "effect/Effect"
import { isApiError } from "../../errors/model.js"
import { type Binding, withMembers } from "../../features/api/binding.js"
import { isAmong } from "../../features/api/endpoint.js"
import { endpointOf } from "../../features/serving/exchange.js"
import { adoptedOrElse, answeredWith, type Declarations } from "../../features/serving/foreign.js"
import type { AnyApi } from "./api.js"
import { noteUnboundEndpoint } from "./unboundHandlers.js"

export const declarationsOf = ({ withoutOurs, endpoints }: Binding<AnyApi>): Effect.Effect<Declarations> => {
  const isDeclared = isAmong(endpoints)
  const adopted = [
    ...new Map(endpoints.flatMap((endpoint) => endpoint.adopted).map((each) => [each.schema.key, each])).values()
  ]
  const foreignErrors = withMembers(withoutOurs.addError(HttpApiDecodeError), { middlewares: new Set() })
  return Effect.map(HttpApiBuilder.buildMiddleware(foreignErrors), (encode) => ({
    besideDefects: true,
    hasOurAnswer: ({ value }) => (isApiError(value) ? isDeclared(value) : isSchemaFailure(value)),
    foreignAnswer: (leaf, exchange, fiber) => {
      const { value } = leaf
      if (isSchemaFailure(value) || isServerError(value)) noteUnboundEndpoint(exchange, fiber)
      if (isSchemaFailure(value)) return Effect.succeed(undefined)
      const candidates = adopted.length === 0 ? adopted : [...(endpointOf(exchange)?.adopted ?? []), ...adopted]
      return adoptedOrElse(candidates, leaf, () =>
        Effect.matchCause(encode(Effect.fail(value)), {
          onSuccess: (response) => answeredWith(response, value),
          onFailure: () => undefined
        })
      )
    }
  }))
}
