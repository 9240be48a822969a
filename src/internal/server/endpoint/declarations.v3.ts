// Tells which failures HttpApiBuilder would send as declared errors on Effect 3. It encodes the first failure or defect
// of a Cause through one union of all the errors in the API, whichever endpoint has failed. To get the very same
// response for an error that is not ours, this runs that encoder, `HttpApiBuilder.buildMiddleware`, on a copy of the
// API that has none of our errors.
import * as HttpApi from "@effect/platform/HttpApi"
import * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import { HttpApiDecodeError } from "@effect/platform/HttpApiError"
import { UnionUnify } from "@effect/platform/HttpApiSchema"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { AnyApi } from "../../api/api.js"
import { type Binding, copyWith } from "../../api/binding.js"
import { isAmong } from "../../api/endpoint.js"
import { unionMembers, schemaOf } from "../../error/errorSchemas.js"
import { isApiError } from "../../error/model.js"
import { schemaThatEncodes } from "../../report/encodingFailures.js"
import { once } from "../../wire/cached.js"
import type { Declarations } from "../failure/declared.js"
import { endpointOf } from "../failure/exchange.js"
import { answeredWith } from "../failure/foreign.js"
import { answerToOwnError, mayBeDeclared, type OwnErrors } from "../failure/ownErrors.js"
import { hasIssues, isFromParseError } from "./refusedInput.js"

/** `context` is the layer's. A schema may need its services, or those that were provided to `HttpApiBuilder.api`. */
const ownErrorsOf = ({ withoutOurs, endpoints }: Binding<AnyApi>, context: Context.Context<never>): OwnErrors => {
  // HttpApiDecodeError comes first in the union, as in `HttpApi.make`. Otherwise a declared struct such as `{ message
  // }` would encode it.
  const errorSchema = UnionUnify(HttpApiDecodeError, withoutOurs.errorSchema)
  const api = copyWith(withoutOurs, { errorSchema, middlewares: new Set() })
  const levels = Object.values(api.groups).flatMap((group) => [group, ...Object.values(group.endpoints)])
  const schemas = [api, ...levels].flatMap((level) => unionMembers(schemaOf(level.errorSchema)))
  const encode = Effect.runSync(Effect.provide(HttpApiBuilder.buildMiddleware(api), context))
  const encodeInApi = (value: unknown) =>
    Effect.flatMap(Effect.serviceOption(HttpApi.Api), (served) =>
      Effect.provide(encode(Effect.fail(value)), served._tag === "Some" ? served.value.context : Context.empty())
    )
  return {
    schemas,
    adopted: [...new Map(endpoints.flatMap(({ adopted }) => adopted).map((each) => [each.schema.key, each])).values()],
    onStock: (value) =>
      Effect.matchCauseEffect(encodeInApi(value), {
        onSuccess: (response) => Effect.succeed(answeredWith(response, value)),
        // The encoder fails alike for an undeclared error and for one that fails its schema. `schemaThatEncodes` runs
        // only to note the second case, so that the log leaves that error's data out.
        onFailure: () => Effect.as(schemaThatEncodes(schemas, value), undefined)
      })
  }
}

export const declarationsOf = (binding: Binding<AnyApi>): Effect.Effect<Declarations> =>
  Effect.map(Effect.context<never>(), (context) => {
    const isDeclared = isAmong(binding.endpoints)
    const ownErrors = once(() => ownErrorsOf(binding, context))
    return {
      besideDefects: true,
      hasOurAnswer: ({ value }) => (isApiError(value) ? isDeclared(value) : hasIssues(value)),
      foreignAnswer: (leaf, exchange, wasWrapped) => {
        const { value } = leaf
        // If a schema has refused the request already, an HttpApiDecodeError that is made by hand comes from middleware
        // which has caught that refusal. It is then sent as the service wrote it.
        const refusesInput = leaf._tag === "Fail" && hasIssues(value) && exchange.decoding?.refusal === undefined
        if (refusesInput || isFromParseError(value)) return Effect.succeed(undefined)
        const all = ownErrors()
        if (!mayBeDeclared(leaf, wasWrapped, all)) return Effect.succeed(undefined)
        const adopted = all.adopted.length === 0 ? [] : [...(endpointOf(exchange)?.adopted ?? []), ...all.adopted]
        return answerToOwnError(value, exchange, { ...all, adopted })
      }
    }
  })
