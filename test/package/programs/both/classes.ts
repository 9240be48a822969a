// A class has the members of a Schema.TaggedError class, with their types.
import { Effect, Schema } from "effect"
import { ApiError, Errors } from "effect-errdetail"

export class RateLimit extends ApiError.define<RateLimit>()("RateLimit", {
  kind: "ResourceExhausted",
  fields: { limit: Schema.Number }
}) {
  get isSmall() {
    return this.limit < 10
  }
}

export class PlanLimit extends RateLimit.extend<PlanLimit>("PlanLimit")({ plan: Schema.String }) {}

export const made: RateLimit = RateLimit.make({ limit: 5, message: "Slow down", retryAfter: "1 second" })
export const ready: ReadonlyArray<Errors.NotFound> = [Errors.NotFound.make(), Errors.NotFound.make("No such row")]
// @ts-expect-error A required field is missing.
RateLimit.make({})
// @ts-expect-error A message alone leaves out the field.
RateLimit.make("Slow down")

const extended = PlanLimit.make({ limit: 5, plan: "free" })
export const members: ["RateLimit", number, string, boolean, string] = [
  extended._tag,
  extended.limit,
  extended.plan,
  extended.isSmall,
  PlanLimit.identifier
]
export const parent: RateLimit = extended
export const encoded: { readonly limit: number; readonly plan: string } = Schema.encodeSync(PlanLimit)(extended)
// @ts-expect-error The added field is missing.
export const short = new PlanLimit({ limit: 5 })
// @ts-expect-error The name is reserved.
RateLimit.extend<PlanLimit>("Reserved")({ status: Schema.Number })

export const logged: Effect.Effect<never, PlanLimit> = Effect.fail(extended).pipe(ApiError.logFailure)
