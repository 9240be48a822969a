/**
 * Defines errors, and composes them.
 *
 * @module
 */
import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Option from "effect/Option"
import { isSchema } from "effect/Schema"
import type { Unknown } from "./Errors.js"
import { leavesOf } from "./internal/compat/cause.js"
import { type DurationInput, toDuration } from "./internal/compat/data.js"
import * as Algebra from "./internal/error/algebra.js"
import { at as placeAt, type Path } from "./internal/error/at.js"
import { describe as describeError } from "./internal/error/describe.js"
import { makeErrorClass } from "./internal/error/errorClass.js"
import { fold, type MapForeign } from "./internal/error/fold.js"
import { copyError, wrapsForeign } from "./internal/error/history.js"
import {
  type AnyClass,
  type ApiError,
  type CheckFields,
  type CommonArgs,
  type Encoded,
  type ErrorClass,
  isApiError,
  type Mistake
} from "./internal/error/model.js"
import type { OutcomeError } from "./internal/error/outcome.js"
import { Outcome } from "./internal/error/outcomeSchema.js"
import { setPublic } from "./internal/error/overrides.js"
import { refusedInputDetails } from "./internal/error/refusedInput.js"
import { retry as retryEffect, type RetryOptions } from "./internal/error/retry.js"
import { fieldCodecs, type Fields } from "./internal/error/schema.js"
import { setCaptureAll } from "./internal/error/stack.js"
import { forward as forwardError } from "./internal/error/upstream.js"
import { type Checks, validate as validateAll, type ValidateOptions } from "./internal/error/validate.js"
import { inContext } from "./internal/report/defectContexts.js"
import { logFailure as logFailureOf } from "./internal/report/logFailure.js"
import { outcome as toOutcome, type OutcomeOptions } from "./internal/report/outcomes.js"
import { attempt } from "./internal/wire/attempt.js"
import { type Category, isKind, type Kind, type Lineage, lineage } from "./internal/wire/catalog.js"
import type { Cookie } from "./internal/wire/cookie.js"
import { type Detail, toDetails } from "./internal/wire/detail.js"
import { asText, isObject, unlessEmpty } from "./internal/wire/json.js"
import type { HttpName, KindAdvice } from "./internal/wire/kindNames.js"
import type { Remote } from "./internal/wire/reading/response.js"
import { rejectedIn } from "./internal/wire/rejection.js"
import { definitionError, makeSpec, notFields } from "./internal/wire/spec.js"

export { type Cases, catchKind, match } from "./internal/error/kinds.js"
export { mapTags } from "./internal/error/mapTags.js"
export { isApiError, Outcome }
export type { OutcomeError, OutcomeOptions, Path, ValidateOptions }
export type { AnyClass, ApiError, Category, CommonArgs, Detail, Encoded, ErrorClass, Kind, Remote, RetryOptions }
// So that a user's declaration files can name them.
export type { Checks, Lineage, MapForeign, Mistake }

/** The cookie that a field is sent in. */
export interface CookieOptions extends Omit<Cookie, "maxAge"> {
  /** A number is in seconds, as in the header. */
  readonly maxAge?: DurationInput | undefined
}

// An indexed type, unlike a conditional one, also takes a kind that is a type parameter.
type CheckKind = { readonly [K in Kind]: unknown } & { readonly [Name in HttpName]: Mistake<KindAdvice<Name>> }

/** Options of {@link define}. */
export interface DefineOptions<K extends Kind | HttpName, F extends Fields> {
  /** Gives the status and the category. A 401 is `Unauthenticated`, and a 403 is `PermissionDenied`. */
  readonly kind: K & CheckKind[K]
  /** Default: the tag in upper snake case. */
  readonly code?: string | undefined
  /** Default: the kind's name in lower-case words. */
  readonly title?: string | undefined
  /** The message of an error that is given none. Default: the status phrase. */
  readonly message?: string | undefined
  /** Typed data that the error carries. It is public. */
  readonly fields?: (F & NoInfer<CheckFields<F>>) | undefined
  /** Fields that are sent as a header instead of in the body: `{ remaining: "X-RateLimit-Remaining" }`. */
  readonly headers?: NoInfer<{ readonly [Name in keyof F]?: string }> | undefined
  /** Fields that are sent as a cookie instead of in the body: its name, or its name and attributes. */
  readonly cookies?: NoInfer<{ readonly [Name in keyof F]?: string | CookieOptions }> | undefined
  /** Fields that have another name in the body: `{ errorCode: "code" }`. */
  readonly wireNames?: NoInfer<{ readonly [Name in keyof F]?: string }> | undefined
  /** Default: as for the kind. */
  readonly retryable?: boolean | undefined
  /** When it happens, for OpenAPI and the reference page. */
  readonly description?: string | undefined
  /** What the client should do, for the reference page. */
  readonly remedy?: string | undefined
  /** The details of its example response, in OpenAPI and on the reference page. No real error gets them. */
  readonly exampleDetails?: ReadonlyArray<Detail> | undefined
  /** Only for a status that no kind has, such as 451. */
  readonly status?: number | undefined
  /** Captures a stack although the status is below 500. */
  readonly stack?: boolean | undefined
}

const toCookie = (cookie: string | CookieOptions): Cookie => {
  if (typeof cookie === "string") return { name: cookie }
  const { maxAge } = cookie
  if (maxAge === undefined || typeof maxAge === "number") return { ...cookie, maxAge }
  const duration = toDuration(maxAge)
  return { ...cookie, maxAge: duration === undefined ? NaN : Duration.toSeconds(duration) }
}

/**
 * Defines an error class: a `Data.TaggedError` that is also its own Schema.
 *
 * @example
 * class EmailTaken extends ApiError.define<EmailTaken>()("EmailTaken", {
 *   kind: "AlreadyExists",
 *   message: "That email is already registered",
 *   fields: { email: Schema.String }
 * }) {}
 */
export const define =
  <Self = never>() =>
  <const Tag extends string, K extends Kind | HttpName, F extends Fields = {}>(
    tag: Tag,
    options: DefineOptions<K, F>
  ): [Self] extends [never]
    ? "Missing type argument: write `class Self extends ApiError.define<Self>()(…)`"
    : ErrorClass<Self, Tag, K & Kind, F> => {
    if (!isObject(options)) throw definitionError(tag, 'it needs options, such as { kind: "NotFound" }')
    const fields: Fields = options.fields ?? {}
    if (isSchema(fields)) throw definitionError(tag, notFields)
    const cookies = Object.fromEntries(
      Object.entries<string | CookieOptions | undefined>(options.cookies ?? {}).map(([name, cookie]) => [
        name,
        cookie === undefined ? undefined : toCookie(cookie)
      ])
    )
    const spec = makeSpec(tag, { ...options, kind: options.kind as Kind, cookies }, fieldCodecs(tag, fields))
    // The compiler cannot see which branch of the return type applies.
    return makeErrorClass(spec, fields, options.stack) as never
  }

/**
 * Turns stacks on or off for all errors below 500 that this copy of the package makes from now on. They are expected
 * outcomes and capture none by default, which is most of what makes them cheap.
 */
export const captureStacks = (enabled: boolean): void => setCaptureAll(enabled)

/** `E` with whatever is not one of our errors replaced by `Errors.Unknown`. */
export type Wrapped<E> = unknown extends E ? ApiError : E extends ApiError ? E : Unknown

/**
 * Adds context for the log, and details for the client. The class, the fields and the message stay. Anything that is
 * not one of our errors becomes `Errors.Unknown`, with it as the cause. A server still answers for the original, so a
 * declared error keeps its response.
 *
 * @example
 * ApiError.wrap(new Errors.NotFound(), "loading the discount", [{ code: "no_discount" }])
 */
export const wrap: {
  (context: string, details?: ReadonlyArray<Detail>): <E>(error: E) => Wrapped<E>
  <E>(error: E, context: string, details?: ReadonlyArray<Detail>): Wrapped<E>
} = /* @__PURE__ */ dual((args) => typeof args[1] === "string", Algebra.wrap)

/**
 * Says for the log what an effect was doing. Each failure is wrapped as by {@link wrap}. A defect stays the defect that
 * it was, and the server's log line for it has the context.
 *
 * @example
 * findUser(id).pipe(ApiError.withContext(`loading the buyer of order ${orderId}`))
 */
export const withContext: {
  (
    context: string,
    details?: ReadonlyArray<Detail>
  ): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, Wrapped<E>, R>
  <A, E, R>(
    effect: Effect.Effect<A, E, R>,
    context: string,
    details?: ReadonlyArray<Detail>
  ): Effect.Effect<A, Wrapped<E>, R>
} = /* @__PURE__ */ dual(
  (args) => Effect.isEffect(args[0]),
  <A, E, R>(effect: Effect.Effect<A, E, R>, context: string, details?: ReadonlyArray<Detail>) =>
    inContext(effect, context, (error) => Algebra.wrap(error, context, details))
)

/**
 * Logs an effect's failure as `HttpErrors.layer` would, for code that has no layer: one line with the contexts and the
 * whole Cause, as an error for a 5xx and otherwise as a warning. An interruption is not logged. The effect ends as it
 * would have.
 *
 * @example
 * invoice(job).pipe(ApiError.withContext(`invoicing job ${job.id}`), ApiError.logFailure, Effect.ignore)
 */
export const logFailure: <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R> = logFailureOf

/** What {@link update} can replace. */
export type Changes = Omit<CommonArgs, "cause">

/**
 * A copy with another message, other details or another `retryAfter`. This is how a `transform` hook localises.
 *
 * @example
 * ApiError.update(error, { message: "Diese E-Mail-Adresse ist schon vergeben" })
 */
export const update: {
  (changes: Changes): <E extends ApiError>(error: E) => E
  <E extends ApiError>(error: E, changes: Changes): E
} = /* @__PURE__ */ dual(2, <E extends ApiError>(error: E, { message, details, retryAfter }: Changes): E => {
  const duration = retryAfter === undefined ? undefined : toDuration(retryAfter)
  const replaced = details !== undefined && { details: toDetails(details) }
  const updated = copyError(error, { ...replaced, parts: undefined, unheard: undefined })
  if (asText(message) !== undefined) setPublic(updated, "message", message)
  if (duration !== undefined) setPublic(updated, "retryAfter", duration)
  return updated
})

/** The outermost of our errors in a value and its `cause` chain. */
export const find = (u: unknown): Option.Option<ApiError> => {
  const error = Algebra.findError(u)
  return error === undefined ? Option.none() : Option.some(error)
}

/** The details of the error that {@link find} gives, or of a request that `HttpErrors.client` refused to send. */
export const details = (u: unknown): ReadonlyArray<Detail> => {
  const [refused, ours] = [refusedInputDetails(u), Algebra.findError(u)]
  if (ours === undefined) return refused
  return refused.length > 0 && wrapsForeign(ours) ? [...refused, ...ours.details] : ours.details
}

/**
 * Whether {@link find} gives an error, and if a kind is named, one of that kind or of a kind below it.
 *
 * @example
 * ApiError.is(new Errors.ExpiredToken(), "Unauthenticated") // true
 */
export const is: {
  (kind: Kind): (u: unknown) => boolean
  (u: unknown, kind?: Kind): boolean
} = /* @__PURE__ */ dual(
  (args) => args.length !== 1 || !isKind(args[0]),
  (u: unknown, kind?: Kind) => {
    const error = Algebra.findError(u)
    // `array.filter(ApiError.is)` passes an index.
    return error !== undefined && (typeof kind !== "string" || lineage(error.kind).includes(kind))
  }
)

/** The private text for a log: `outer: inner: message`, then the causes. Of a Cause, that of each error. */
export const describe = (u: unknown): string => {
  const leaves = attempt(() => (Cause.isCause(u) ? leavesOf(u) : undefined)) ?? unlessEmpty(rejectedIn(u))
  if (leaves === undefined) return describeError(u)
  return leaves.map((leaf) => (leaf._tag === "Interrupt" ? "interrupted" : describeError(leaf.value))).join("; ")
}

/**
 * The error that answers for both. The graver status wins: 500, other 5xx, 401, 403, 429, 404, other 4xx, 400, 499.
 * On equal status the left one stays, the details are joined and the longer `retryAfter` holds. The other error is kept
 * for the log.
 */
export const combine: {
  <B extends ApiError>(that: B): <A extends ApiError>(self: A) => A | B
  <A extends ApiError, B extends ApiError>(self: A, that: B): A | B
} = /* @__PURE__ */ dual(2, (self: ApiError, that: ApiError) => Algebra.combineAll([self, that]))

type SuccessOf<T> = T extends Effect.Effect<infer A, unknown, unknown> ? A : never

type FailureOf<T> = T extends Effect.Effect<unknown, infer E, unknown> ? E : never

type ServicesOf<T> = T extends Effect.Effect<unknown, unknown, infer R> ? R : never

type CheckOf<T> = T extends Iterable<infer Check> ? Check : T[keyof T]

type ValuesOf<T> =
  T extends ReadonlyArray<unknown>
    ? { -readonly [Key in keyof T]: SuccessOf<T[Key]> }
    : T extends Iterable<infer Check>
      ? Array<SuccessOf<Check>>
      : { -readonly [Key in keyof T]: SuccessOf<T[Key]> }

/** What {@link validate} gives for a tuple, an iterable or a record of effects. */
export type Validated<T> = Effect.Effect<ValuesOf<T>, Wrapped<FailureOf<CheckOf<T>>>, ServicesOf<CheckOf<T>>>

/**
 * Runs every effect, also after one fails. Gives all the values, or all the errors combined in their order. Where
 * several have the answering status, each one without details is given a detail of its code and its message. With
 * `paths`, each effect runs {@link at} its key or its index. Given options alone, it gives a function for a pipe.
 *
 * @example
 * const user = yield* ApiError.validate({ email: checkEmail(email), age: checkAge(age) }, { paths: true })
 */
// One signature, since `pipe(checks, validate)` would lose the types of overloads. `Options` tells the two forms apart,
// as a test of `T` could not where that is a type parameter: given checks, the compiler falls back on the constraint
// of `Options`, which has "checks". The default is for a call that has no argument, or that names `T`.
export const validate = validateAll as <
  const T extends Checks = never,
  Options extends ValidateOptions | "checks" | undefined = [T] extends [never] ? undefined : "checks"
>(
  effects?: T | Options,
  options?: ValidateOptions
) => "checks" extends Options
  ? Effect.Effect<ValuesOf<T>, Wrapped<FailureOf<CheckOf<T>>>, ServicesOf<CheckOf<T>>>
  : <const T extends Checks>(
      effects: T
    ) => Effect.Effect<ValuesOf<T>, Wrapped<FailureOf<CheckOf<T>>>, ServicesOf<CheckOf<T>>>

/**
 * Says where in the caller's input an effect's errors belong. The path is put before the `field` of each detail, or
 * becomes it. An error without details is first given one of its code and its message. It changes only our own 4xx
 * errors.
 *
 * @example
 * checkSku(line.sku).pipe(ApiError.at(["items", index, "sku"]))
 */
export const at: {
  (path: Path): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  <A, E, R>(effect: Effect.Effect<A, E, R>, path: Path): Effect.Effect<A, E, R>
} = /* @__PURE__ */ dual(2, placeAt)

/**
 * Gives the result of one item of a batch as a value. A failure or a defect is folded as that of a request is, so
 * nothing private and nothing of another service shows, and a 5xx is logged. An interruption stays one.
 *
 * @example
 * Effect.forEach(orders, (order) => ApiError.outcome(placeOrder(order)))
 */
// One signature, so that both `pipe(outcome)` and `pipe(outcome({ map }))` keep their types.
export const outcome = toOutcome as <
  First extends Effect.Effect<unknown, unknown, unknown> | OutcomeOptions | undefined
>(
  effect?: First,
  options?: OutcomeOptions
) => [First] extends [Effect.Effect<infer A, unknown, infer R>]
  ? Effect.Effect<Outcome<A>, never, R>
  : <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<Outcome<A>, never, R>

/**
 * The one error that answers for a whole Cause: what `HttpErrors.layer` would send. Defects and foreign failures
 * become `Errors.Unknown`, unless `map` knows them.
 */
export const fromCause = (cause: Cause.Cause<unknown>, options?: { readonly map?: MapForeign | undefined }): ApiError =>
  fold(leavesOf(cause), { map: options?.map })

/**
 * Lets an error that was decoded from another service answer our own caller, who would otherwise get a 502. The
 * other service's headers and cookies still stay behind. It also takes an error that is not ours, such as an adopted
 * one.
 *
 * @example v3
 * client.users.get({ path: { id } }).pipe(Effect.catchTag("UserNotFound", ApiError.forward))
 * @example v4
 * client.users.get({ params: { id } }).pipe(Effect.catchTag("UserNotFound", ApiError.forward))
 */
export const forward = <E>(error: E): E => forwardError(error) as E

type OursIn<E> = E extends ApiError ? E : ApiError extends E ? ApiError : never

/** What `while` is asked about: our errors in `E`. */
type Asked<E> = [OursIn<E>] extends [never] ? ApiError : OursIn<E>

/**
 * Tries again while the effect fails with retryable errors, with jittered back-off. It waits at least as long as the
 * error's `retryAfter`, and gives up at once if that is over `maxDelay`. With `noResponse` it also retries a timeout,
 * and a call that got no response.
 *
 * @example
 * client.orders.list().pipe(ApiError.retry({ times: 5, maxDelay: "10 seconds" }))
 */
export const retry: {
  <A, E, R>(effect: Effect.Effect<A, E, R>, options?: RetryOptions<NoInfer<Asked<E>>>): Effect.Effect<A, E, R>
  // `Seen` is the error type where a pipe shows it. A function that is kept for later takes any `E`.
  <Seen>(
    options?: RetryOptions<NoInfer<Asked<Seen>>>
  ): <A, E, R>(effect: Effect.Effect<A, E, R> & Effect.Effect<unknown, Seen, unknown>) => Effect.Effect<A, E, R>
} = /* @__PURE__ */ dual((args) => Effect.isEffect(args[0]), retryEffect)
