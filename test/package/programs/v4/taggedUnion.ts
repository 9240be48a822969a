// What Effect 4 adds to a Schema.TaggedError class.
import { type Effect, type Option, Schema, Struct } from "effect"
import { Errors } from "effect-errdetail/v4"
import { RateLimit } from "./classes.js"

const Failure = Schema.Union([RateLimit, Errors.NotFound]).pipe(Schema.toTaggedUnion("_tag"))

export const limitOf = (error: typeof Failure.Type): number =>
  Failure.match(error, { RateLimit: ({ limit }) => limit, NotFound: () => 0 })

export const made: RateLimit = Failure.cases.RateLimit.make({ limit: 5 })
export const option: Option.Option<RateLimit> = RateLimit.makeOption({ limit: 5, details: [] })
export const effect: Effect.Effect<RateLimit, unknown> = RateLimit.makeEffect(made)
export const picked: { readonly limit: number } = RateLimit.mapFields(Struct.pick(["limit"])).make({ limit: 5 })
