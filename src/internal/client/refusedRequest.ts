// HttpApiClient encodes a request before it sends it, and fails at the first bad field. This finds the others.
import * as Effect from "effect/Effect"
import { isTagged } from "effect/Predicate"
import type { Input } from "../api/endpoint.js"
import { encodingFailure, schemaOf } from "../error/errorSchemas.js"
import { noteRefusedInput } from "../error/refusedInput.js"
import { makeBudget } from "../validation/budget.js"
import { detailsOfRefusal, type RefusedValue } from "../validation/search.js"
import type { Detail } from "../wire/detail.js"
import { getKey } from "../wire/json.js"
import type { ResolvedLimits } from "../wire/limits.js"

export const isParseFailure = (u: unknown): u is Pick<RefusedValue, "issue"> =>
  isTagged(u, "ParseError") || isTagged(u, "SchemaError")

const detailsOf = (
  { domain, key, schema, parseOptions }: Input,
  request: Readonly<Record<string, unknown>>,
  limits: ResolvedLimits
): Effect.Effect<ReadonlyArray<Detail>> => {
  const value = getKey(request, key)
  if (value instanceof FormData) return Effect.succeed([])
  return Effect.flatMap(encodingFailure(schemaOf(schema), value, parseOptions), (failure) =>
    isParseFailure(failure)
      ? detailsOfRefusal(
          { schema, value, issue: failure.issue, direction: "encode", parseOptions },
          { domain, budget: makeBudget(limits) }
        )
      : Effect.succeed([])
  )
}

/** Gives the error of a call that has sent nothing a detail for each bad field, in all parts of the request. */
export const explainRefusedRequest = (
  error: object,
  inputs: ReadonlyArray<Input>,
  request: unknown,
  limits: ResolvedLimits
): Effect.Effect<void> =>
  Effect.map(
    Effect.forEach(inputs, (input) => detailsOf(input, { ...(request as object) }, limits)),
    (details) => noteRefusedInput(error, details.flat())
  )
