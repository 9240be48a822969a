// The answer to a declared error that is not ours.
//
// Without `adopt`, HttpApiBuilder writes it. With `adopt`, it is turned into a class of ours and written in the API's
// format. Under `Format.tagged`, clients that are already deployed must notice nothing, so HttpApiBuilder still writes
// the response, and only the logs and the hooks get the class. To translate such an error, we give HttpApiBuilder a
// copy with another `message`.
import * as Effect from "effect/Effect"
import { adoptValue } from "../../api/adoption/adopt.js"
import type { Adopted } from "../../api/adoption/adopted.js"
import { hasTagOrClassOf } from "../../api/adoption/readForeign.js"
import type { Leaf } from "../../compat/leaf.js"
import { refusalOf } from "../../compat/platformErrors.js"
import { noRoute } from "../../compat/refusal.js"
import type { AnySchema } from "../../error/errorSchemas.js"
import { setPrivate } from "../../error/privateMember.js"
import { followsSchema } from "../../wire/formats/tagged.js"
import { negotiate } from "../../wire/mediaType.js"
import { configOf, endpointOf, type Exchange } from "./exchange.js"
import { type ForeignAnswer, respondableAnswer } from "./foreign.js"

/** The errors that are not ours, of an endpoint or of an API. */
export interface OwnErrors {
  /** Those that HttpApiBuilder writes. */
  readonly schemas: ReadonlyArray<AnySchema>
  readonly adopted: ReadonlyArray<Adopted>
  /** HttpApiBuilder's answer to a value, if it has one. */
  readonly onStock: (value: unknown) => Effect.Effect<ForeignAnswer | undefined>
}

/**
 * Whether a leaf may be sent as a declared error. Every Error fits a struct such as `{ message }`, which would send
 * private text. So a defect, an Error that `wrap` has made private and the router's RouteNotFound count as declared
 * only if a schema names their tag or their class.
 */
export const mayBeDeclared = ({ _tag, value }: Leaf, wasWrapped: boolean, { schemas, adopted }: OwnErrors): boolean =>
  !(_tag === "Die" || (wasWrapped && value instanceof Error) || refusalOf(value) === noRoute) ||
  [...schemas, ...adopted.map(({ schema }) => schema)].some(({ ast }) => hasTagOrClassOf(ast, value))

const getsTagged = (exchange: Exchange): boolean =>
  followsSchema(negotiate(configOf(exchange).formats, exchange.request.headers["accept"]))

/**
 * The answer of a Respondable that has left its endpoint. On Effect 4 a declared error does so after `orDie`, and under
 * `Format.tagged` its response then stays as it is too.
 */
export const answerOutsideEndpoint = (leaf: Leaf, exchange: Exchange): Effect.Effect<ForeignAnswer | undefined> =>
  Effect.map(respondableAnswer(leaf), (answer) => {
    const isLeaf = ({ schema }: Adopted) => hasTagOrClassOf(schema.ast, leaf.value)
    return answer && { ...answer, isKept: getsTagged(exchange) && endpointOf(exchange)?.adopted.some(isLeaf) }
  })

export const answerToOwnError = /* @__PURE__ */ Effect.fnUntraced(function* (
  value: unknown,
  exchange: Exchange,
  { adopted, onStock }: OwnErrors
): Effect.fn.Return<ForeignAnswer | undefined> {
  const isKept = getsTagged(exchange)
  const stock = isKept ? yield* onStock(value) : undefined
  if (stock === undefined) {
    const found = yield* adoptValue(adopted, value)
    return found ? { error: found.error } : isKept ? undefined : yield* onStock(value)
  }

  // A class may be declared under several statuses, and the logs must have the one that is sent.
  const sentAs = adopted.filter(({ schema }) => schema.status === stock.error.status)
  const found = (yield* adoptValue(sentAs, value)) ?? (yield* adoptValue(adopted, value))
  if (found === undefined || stock.error.status < 400) return { ...stock, isKept }
  const { error } = found
  if (error.status !== stock.error.status) setPrivate(error, "status", stock.error.status)
  const withMessage = (message: string) =>
    Effect.matchCauseEffect(found.withMessage(message), {
      onSuccess: onStock,
      onFailure: () => Effect.succeed(undefined)
    })
  return { ...stock, error, isKept, withMessage }
})
