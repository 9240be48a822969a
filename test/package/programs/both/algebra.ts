// The compile-time promises of the algebra. Everything is exported, so that `declaration` has to name its type.
import { Data, Effect, pipe, Schema } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { type FailureOf, same } from "./types.js"

export class StoreDown extends Data.TaggedError("StoreDown") {}
export class NoRow extends Data.TaggedError("NoRow")<{ readonly id: number }> {}
export class NoInvoice extends ApiError.define<NoInvoice>()("NoInvoice", {
  kind: "NotFound",
  fields: { id: Schema.Int }
}) {}
export class Paid extends ApiError.define<Paid>()("Paid", {
  kind: "AlreadyExists",
  fields: { on: Schema.optional(Schema.String) }
}) {}

export interface Store {
  readonly store: true
}
const failing = <E>(): Effect.Effect<number, E, Store> => Effect.succeed(1)

export const load = failing<StoreDown | NoRow | Paid | "odd">()
export const pay = failing<NoInvoice | Paid | Errors.Aborted | Errors.ExpiredToken | StoreDown>()
/** As many errors as a typed client has. */
export const call = failing<Errors.Any | NoInvoice | Paid | StoreDown | NoRow | "odd">()

// at and validate
export const placed = [ApiError.at(load, "a"), load.pipe(ApiError.at(["a", 0])), load.pipe(ApiError.at(0))] as const
same<(typeof placed)[number], typeof load>()

type Checked = Effect.Effect<{ a: number; b: string }, NoInvoice | Errors.Unknown, Store>
const checks = { a: failing<NoInvoice | NoRow>(), b: Effect.succeed("b" as string) }
export const validated = [
  ApiError.validate(checks, { paths: true }),
  ApiError.validate<typeof checks>(checks),
  pipe(checks, ApiError.validate),
  pipe(checks, ApiError.validate()),
  pipe(checks, ApiError.validate({ paths: true, concurrency: "unbounded" }))
] as const
same<(typeof validated)[number], Checked>()
export const named = ApiError.validate({ paths: checks.b, concurrency: checks.b })
same<typeof named, Effect.Effect<{ paths: string; concurrency: string }>>()
export const none: Effect.Effect<[{}, []]> = Effect.all([ApiError.validate({}), ApiError.validate([])])
export const validateAny = <T extends ApiError.Checks>(all: T): ApiError.Validated<T> => ApiError.validate(all)
export const validateWith = (options: ApiError.ValidateOptions): Checked => pipe(checks, ApiError.validate(options))

// catchKind
export const byParent = pay.pipe(
  ApiError.catchKind("Conflict", (error) => {
    same<typeof error, Paid | Errors.Aborted>()
    return Effect.succeed("conflict" as const)
  })
)
same<typeof byParent, Effect.Effect<number | "conflict", NoInvoice | Errors.ExpiredToken | StoreDown, Store>>()

export const byList = ApiError.catchKind(pay, ["NotFound", "Unauthenticated", "Locked"], (error) => {
  same<typeof error, NoInvoice | Errors.ExpiredToken>()
  return new Errors.PermissionDenied()
})
same<FailureOf<typeof byList>, Paid | Errors.Aborted | StoreDown | Errors.PermissionDenied>()

export const orGuest = ApiError.catchKind("Unauthenticated", (error) => Effect.succeed(error.code))
export const asGuest = pay.pipe(orGuest)
same<typeof asGuest, Effect.Effect<number | string, NoInvoice | Paid | Errors.Aborted | StoreDown, Store>>()

export const bySome = (kind: "NotFound" | "Conflict", kinds: ReadonlyArray<ApiError.Kind>) =>
  pay.pipe(
    ApiError.catchKind(kind, () => Effect.void),
    ApiError.catchKind(kinds, () => Effect.void),
    ApiError.catchKind([kind, "ExpiredToken"], () => Effect.void)
  )
same<FailureOf<ReturnType<typeof bySome>>, NoInvoice | Paid | Errors.Aborted | StoreDown>()

export const ofAnyKind = ApiError.catchKind(failing<ApiError.ApiError>(), "Locked", ({ code }) => Effect.succeed(code))
same<FailureOf<typeof ofAnyKind>, ApiError.ApiError>()
export const orZero = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  ApiError.catchKind(effect, "NotFound", ({ status }) => Effect.succeed(status))
same<FailureOf<ReturnType<typeof orZero<1, NoInvoice | Paid, never>>>, Paid>()

// mapTags
export const inPipe = load.pipe(
  ApiError.mapTags({ StoreDown: Errors.Unavailable, NoRow: ({ id }) => new NoInvoice({ id }), Never: Errors.Locked })
)
same<typeof inPipe, Effect.Effect<number, Errors.Unavailable | NoInvoice | Paid | "odd", Store>>()

export const withRest = ApiError.mapTags(load, {
  NoRow: ({ id }) => (id < 0 ? new Errors.OutOfRange() : new NoInvoice({ id })),
  StoreDown: Paid,
  orElse: (rest) => {
    same<typeof rest, Paid | "odd">()
    return new Errors.Internal()
  }
})
same<FailureOf<typeof withRest>, Errors.OutOfRange | NoInvoice | Paid | Errors.Internal>()

export const nothingLeft = ApiError.mapTags(failing<NoRow>(), { NoRow: Errors.NotFound, orElse: Errors.Internal })
same<FailureOf<typeof nothingLeft>, Errors.NotFound>()

export const table = { StoreDown: Errors.Unavailable, NoRow: ({ id }: NoRow) => new NoInvoice({ id }) }
export const toPublic = ApiError.mapTags(table)
export const shared = [
  load.pipe(toPublic),
  toPublic(failing<NoRow>()),
  ApiError.mapTags(failing<Paid>(), table)
] as const
same<FailureOf<(typeof shared)[0]>, FailureOf<typeof inPipe>>()
same<[FailureOf<(typeof shared)[1]>, FailureOf<(typeof shared)[2]>], [NoInvoice, Paid]>()

export const boundary = call.pipe(
  ApiError.mapTags({
    NoInvoice: ApiError.forward,
    NoRow: (error) => ApiError.forward(error),
    Paid: ({ on }) => new Errors.Conflict(on ?? "Paid"),
    orElse: Errors.BadGateway
  })
)
same<FailureOf<typeof boundary>, NoInvoice | NoRow | Errors.Conflict | Errors.BadGateway>()
export const fromBilling = ApiError.mapTags({ NotFound: ApiError.forward, orElse: Errors.BadGateway })
export const billed = call.pipe(fromBilling)
same<FailureOf<typeof billed>, Errors.NotFound | Errors.BadGateway>()

export const ofUnknown = failing<unknown>().pipe(ApiError.mapTags({ NoRow: Errors.NotFound, orElse: Errors.Internal }))
same<FailureOf<typeof ofUnknown>, Errors.NotFound | Errors.Internal>()
export const stored = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  effect.pipe(ApiError.mapTags({ StoreDown: Errors.Unavailable, NoRow: () => new Errors.NotFound() }))
same<FailureOf<ReturnType<typeof stored<1, NoRow | Paid, never>>>, Errors.NotFound | Paid>()
export const generated = Effect.fn("load")(
  function* (id: number) {
    return id + (yield* load)
  },
  ApiError.mapTags({ NoRow: ({ id }) => new NoInvoice({ id }), orElse: Errors.Internal }),
  ApiError.catchKind("NotFound", ({ id }) => Effect.succeed(id))
)
same<FailureOf<ReturnType<typeof generated>>, Errors.Internal>()

// outcome
export const outcomes = [
  ApiError.outcome(call),
  ApiError.outcome(load, { map: (error) => (error === "odd" ? new Errors.Locked() : undefined) }),
  load.pipe(ApiError.outcome),
  load.pipe(ApiError.outcome()),
  load.pipe(ApiError.outcome({ map: (error) => (error === "odd" ? new Errors.Locked() : undefined) }))
] as const
same<(typeof outcomes)[number], Effect.Effect<ApiError.Outcome<number>, never, Store>>()
export const outcomeOfAny = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<ApiError.Outcome<A>, never, R> =>
  ApiError.outcome(effect)
export const Result = ApiError.Outcome(Schema.NumberFromString)
same<[typeof Result.Type, typeof Result.Encoded], [ApiError.Outcome<number>, ApiError.Outcome<string>]>()
export const codeOf = (result: typeof Result.Type) => (result.ok ? result.value : result.error.code)

// retry
export const retried = [
  pay.pipe(ApiError.retry({ noResponse: true, while: (error) => error._tag === "NoInvoice" && error.id > 0 })),
  ApiError.retry(pay, {
    while: (error) => {
      same<typeof error, NoInvoice | Paid | Errors.Aborted | Errors.ExpiredToken>()
      return error.retryable
    }
  }),
  pay.pipe(ApiError.retry({ while: ApiError.is("Conflict") })),
  pay.pipe(ApiError.retry()),
  ApiError.retry({ while: ({ status }) => status === 409 })(pay)
] as const
same<(typeof retried)[number], typeof pay>()
export const retryWith = <A, E, R>(effect: Effect.Effect<A, E, R>, options: ApiError.RetryOptions) =>
  ApiError.retry(effect, options).pipe(ApiError.retry(options), ApiError.retry({ while: ({ status }) => status > 500 }))
export const patient = ApiError.retry({ times: 9, while: (error: ApiError.ApiError) => error.retryable })
export const retriedForeign = failing<NoRow>().pipe(patient, ApiError.retry({ while: ({ retryable }) => retryable }))
same<FailureOf<typeof retriedForeign>, NoRow>()

// match
export const byCases = (error: Paid, cases: ApiError.Cases<Paid>) => ApiError.match(error, cases)
export const mistakes = (error: Paid, perhaps: (() => 1) | undefined) => {
  // @ts-expect-error A case that may be missing covers nothing.
  ApiError.match(error, { Conflict: perhaps })
  // @ts-expect-error Nor does such an orElse.
  ApiError.match(error, { orElse: perhaps })
  // @ts-expect-error A check that is no effect.
  ApiError.validate({ a: 1 })
  // @ts-expect-error A mistyped option.
  ApiError.validate(checks, { path: true })
  // @ts-expect-error An error that the effect does not have.
  pay.pipe(ApiError.retry({ while: (each) => each._tag === "Locked" }))
}

export const { at, catchKind, mapTags, Outcome, outcome } = ApiError
