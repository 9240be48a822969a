import type * as Cause from "effect/Cause"
import type * as Duration from "effect/Duration"
import type { DurationInput } from "../compat/data.js"
import type { Category, Kind } from "../wire/catalog.js"
import type { Detail } from "../wire/detail.js"
import type { Remote } from "../wire/reading/response.js"
import type { notFields, ReservedName, Spec } from "../wire/spec.js"
import type { ErrorSchema, Fields, FieldsEncoded, FieldsInput, FieldsServices, FieldsType } from "./schema.js"

/** Holds the class's Spec, on every error and on its class. Registered, so that a second copy of the package agrees. */
export const SpecId: unique symbol = Symbol.for("effect-errdetail/ApiError")

/** An error of this library: a `Data.TaggedError` with a kind, a code and details. */
export interface ApiError<out Tag extends string = string, out K extends Kind = Kind> extends Cause.YieldableError {
  /** Marks the type, so that an object which merely has these members is not taken for an error. */
  readonly [SpecId]: unknown
  readonly _tag: Tag
  readonly kind: K
  /** The HTTP status. */
  readonly status: number
  /** What programs branch on, such as `EMAIL_TAKEN`. */
  readonly code: string
  /** A short name that is the same for every occurrence. */
  readonly title: string
  readonly category: Category
  /** Public: most formats send it. */
  readonly message: string
  /** Public. */
  readonly details: ReadonlyArray<Detail>
  /** Whether the same request may succeed later. */
  readonly retryable: boolean
  /** Sent as Retry-After. */
  readonly retryAfter: Duration.Duration | undefined
  /** Private: it is logged and never sent. */
  readonly cause?: unknown
  /** Present on an error that was decoded from a response. */
  readonly remote: Remote | undefined
}

/** What the constructor of every error takes beside its fields. */
export interface CommonArgs {
  /** Public. Default: the class's message. */
  readonly message?: string | undefined
  /** Public. */
  readonly details?: ReadonlyArray<Detail> | undefined
  /** Sent as Retry-After. A number is in milliseconds, so write `"30 seconds"`. */
  readonly retryAfter?: DurationInput | undefined
  /** Private: it is logged and never sent. */
  readonly cause?: unknown
}

/** What an error's Schema encodes it to, beside its fields. */
export interface Encoded<out Tag extends string = string> {
  readonly _tag: Tag
  readonly message?: string | undefined
  readonly details?: ReadonlyArray<Detail> | undefined
  /** In milliseconds. */
  readonly retryAfter?: number | undefined
}

/** What every error class knows without an instance. */
export interface ClassInfo<out Tag extends string = string, out K extends Kind = Kind> {
  /** Marks the type. */
  readonly [SpecId]: unknown
  readonly _tag: Tag
  readonly kind: K
  readonly status: number
  readonly code: string
}

// When the argument is no object of Schemas, the compiler takes `Fields` itself for `F`.
export type CheckFields<F extends Fields> = string extends keyof F
  ? typeof notFields
  : [keyof F & ReservedName] extends [never]
    ? [FieldsServices<F>] extends [never]
      ? unknown
      : "A field's schema cannot need services: errors are written synchronously"
    : `"${keyof F & ReservedName}" is a reserved name: rename the field, and use wireNames to keep it on the wire`

/** What `make` takes. Without required fields, that may also be nothing, the message or the cause. */
type MakeArgs<F extends Fields> =
  | (FieldsInput<F> & CommonArgs)
  | ({} extends FieldsInput<F> ? void | string | Error : never)

/** An error class. It is also the error's Schema. `Parent` is the error that `extend` has made it from. */
export interface ErrorClass<Self, Tag extends string, K extends Kind, F extends Fields, Parent = unknown>
  extends ErrorSchema<Self, Encoded<Tag> & FieldsEncoded<F>, Tag, F, MakeArgs<F>>, ClassInfo<Tag, K> {
  /**
   * A string is the public message, and `{ cause }` may follow it. An Error is the private `cause`, and the fields are
   * read from it. Its message and its details are taken only if it is one of our errors, and not another service's.
   */
  new (
    ...args: {} extends FieldsInput<F>
      ? | [messageOrCause: string | Error]
        | [message: string, rest: Error | (FieldsInput<F> & Omit<CommonArgs, "message">)]
      : [cause: Error & FieldsInput<F>]
  ): ApiError<Tag, K> & FieldsType<F> & Parent
  // An overload of its own, and the last, so that `ConstructorParameters` gives an object that can be spread.
  /**
   * Takes the fields, and optionally `message`, `details` and `retryAfter`, which are public, and a private `cause`.
   */
  new (
    ...args: {} extends FieldsInput<F> ? [args?: FieldsInput<F> & CommonArgs] : [args: FieldsInput<F> & CommonArgs]
  ): ApiError<Tag, K> & FieldsType<F> & Parent
  /** The schemas of its fields. */
  readonly fields: F
  /** The name of its Schema: the tag, or what `extend` was given. */
  readonly identifier: string
  /**
   * Makes a subclass with more fields. It keeps the tag and the code, so a client cannot tell it from this class.
   *
   * @example
   * class PlanLimit extends RateLimit.extend<PlanLimit>("PlanLimit")({ plan: Schema.String }) {}
   */
  extend<Extended = never>(
    identifier: string
  ): <Added extends Fields>(
    fields: Added & NoInfer<CheckFields<Added>>
  ) => [Extended] extends [never]
    ? "Missing type argument: write `class Self extends Parent.extend<Self>(…)(…)`"
    : ErrorClass<Extended, Tag, K, F & Added, Self>
}

/** Any class from `Errors` or `ApiError.define` whose instances are `E`. */
export interface AnyClass<out E = ApiError> extends ClassInfo {
  new (args: never): E
  readonly fields: Fields
}

/** What no value fits. A signature asks for it where an argument is wrong, and the compiler then prints the advice. */
export type Mistake<Advice extends string> = { readonly mistake: Advice }

export const specOf = (errorOrClass: ApiError | AnyClass<unknown>): Spec => errorOrClass[SpecId] as Spec

/** Builds an error from arguments that are known only at run time. */
export const construct = <E>(Class: AnyClass<E>, args: CommonArgs): E => new Class(args as never)

/** Whether a value is one of this library's errors, from this or any other copy of the package. */
export const isApiError = (u: unknown): u is ApiError => {
  try {
    return typeof u === "object" && u !== null && typeof (u as ApiError)[SpecId] === "object"
  } catch {
    // A revoked proxy throws on any access.
    return false
  }
}
