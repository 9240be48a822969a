// Effect 3 encodes the first failure or defect of a Cause through one union of all the errors in the API.
import * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import { HttpApiDecodeError } from "@effect/platform/HttpApiError"
import * as Effect from "effect/Effect"
import type { AnyApi } from "../../api/api.js"
import { type Binding, copyWith } from "../../api/binding.js"
import { isAmong } from "../../api/endpoint.js"
import { isSchemaFailure, isServerError } from "../../compat/platformErrors.js"
import { membersOf, schemaOf } from "../../error/errorSchemas.js"
import { isApiError } from "../../error/model.js"
import { schemaThatEncodes } from "../../report/encodingFailures.js"
import type { Declarations } from "../failure/declared.js"
import { endpointOf } from "../failure/exchange.js"
import { adoptedOrElse, answeredWith } from "../failure/foreign.js"
import { noteUnboundEndpoint } from "./unboundHandlers.js"

export const declarationsOf = ({ withoutOurs, endpoints }: Binding<AnyApi>): Effect.Effect<Declarations> => {
  const isDeclared = isAmong(endpoints)
  const adopted = [
    ...new Map(endpoints.flatMap((endpoint) => endpoint.adopted).map((each) => [each.schema.key, each])).values()
  ]
  const foreignErrors = copyWith(withoutOurs.addError(HttpApiDecodeError), { middlewares: new Set() })
  const levels = Object.values(withoutOurs.groups).flatMap((group) => [group, ...Object.values(group.endpoints)])
  const declared = [withoutOurs, ...levels].flatMap(({ errorSchema }) => membersOf(schemaOf(errorSchema)))
  return Effect.map(HttpApiBuilder.buildMiddleware(foreignErrors), (encode) => ({
    besideDefects: true,
    hasOurAnswer: ({ value }) => (isApiError(value) ? isDeclared(value) : isSchemaFailure(value)),
    foreignAnswer: (leaf, exchange, fiber) => {
      const { value } = leaf
      if (isSchemaFailure(value) || isServerError(value)) noteUnboundEndpoint(exchange, fiber)
      if (isSchemaFailure(value)) return Effect.succeed(undefined)
      const candidates = adopted.length === 0 ? adopted : [...(endpointOf(exchange)?.adopted ?? []), ...adopted]
      return adoptedOrElse(candidates, leaf, () =>
        Effect.matchCauseEffect(encode(Effect.fail(value)), {
          onSuccess: (response) => Effect.succeed(answeredWith(response, value)),
          // HttpApiBuilder's encoder does not say whether the error is undeclared or fails its schema.
          onFailure: () => Effect.as(schemaThatEncodes(declared, value), undefined)
        })
      )
    }
  }))
}
