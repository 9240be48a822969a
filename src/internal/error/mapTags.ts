// Turning failures into our errors by a table of tags. The types accept any table, and then compare each entry with
// what it should be, so that the compiler names a mistake where a failed constraint would print the whole table. They
// are not exported, so that a user's declaration files spell them out.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import { hasProperty } from "effect/Predicate"
import { causeOf, copySpan, leavesOf, withoutSpan } from "../compat/cause.js"
import { asDefects } from "../compat/leaf.js"
import { isObject } from "../wire/json.js"
import { causeChain, toApiError } from "./algebra.js"
import { causedBy } from "./fold.js"
import { copyError, historyOf, isForeignUpstream, wrapsForeign } from "./history.js"
import { type AnyClass, type ApiError, isApiError, type Mistake, SpecId, specOf } from "./model.js"
import { setPrivate } from "./privateMember.js"
import { join } from "./rope.js"

type TagOf<E> = E extends { readonly _tag: infer Tag extends string } ? Tag : never

type WithTag<E, Tag> = E extends { readonly _tag: infer Own } ? (Tag extends Own ? E : never) : never

/** The failures that reach the entry `Key` of a table with these `Keys`. */
type Reaching<E, Key, Keys> = Key extends "orElse" ? Exclude<E, { readonly _tag: Keys }> : WithTag<E, Key>

/** The parameter of the function for `Key`. If the effect's error type lacks that tag, only the `_tag` is known. */
type Parameter<E, Key, Keys> = Key extends TagOf<E> | "orElse" ? Reaching<E, Key, Keys> : { readonly _tag: Key }

/** Lets an editor suggest the tags, and gives each function its parameter. Any entry fits it. */
type Hints<E, Keys extends PropertyKey> = {
  readonly [Key in Keys]: ((error: NoInfer<Parameter<E, Key, Keys>>) => unknown) | {} | null | undefined
} & { readonly [Tag in TagOf<E> | "orElse"]?: unknown }

/** A function such as `ApiError.forward`, which gives the type that it takes. */
type PassesOn = <E>(error: E) => E

type CheckResult<Result, Key extends string> = [Result] extends [ApiError | { readonly _tag: Key }]
  ? unknown
  : Mistake<`The function for ${Key} must return one of our errors, as in () => new Errors.NotFound()`>

type CheckEntry<Entry, Key extends string> = [Entry] extends [AnyClass]
  ? [Entry] extends [new (args: { readonly cause: unknown }) => unknown]
    ? unknown
    : Mistake<`${Entry["_tag"]} has required fields. For ${Key}, write a function: (error) => new ${Entry["_tag"]}({ … })`>
  : [Entry] extends [PassesOn]
    ? unknown
    : [Entry] extends [(error: never) => infer Result]
      ? CheckResult<Result, Key>
      : [Entry] extends [ApiError]
        ? Mistake<`${Key} is given an error. Give its class, or a function that makes the error`>
        : Mistake<`${Key} needs a class from Errors or ApiError.define, or a function that returns one of our errors`>

type CheckEntries<T> = { readonly [Key in keyof T]: CheckEntry<T[Key], Key & string> }

/** The keys whose function declares a parameter that the failure does not fit. */
type Misfits<E, T> = {
  [Key in keyof T]: T[Key] extends (error: infer Taken) => unknown
    ? unknown extends Taken
      ? never
      : [Reaching<E, Key, keyof T>] extends [Taken]
        ? never
        : Key
    : never
}[keyof T]

type CheckParameters<E, T> = [Misfits<E, T>] extends [never]
  ? unknown
  : Mistake<`The function for ${Misfits<E, T> & string} has a parameter that the effect's error does not fit`>

type ResultOf<Entry, E> = Entry extends new (args: never) => infer Made
  ? Made
  : Entry extends PassesOn
    ? E
    : Entry extends (error: never) => infer Result
      ? Result
      : never

type OrElse<E, T> = T extends { readonly orElse: infer Entry } ? ResultOf<Entry, E> : E

/** A failure whose type does not show its tag may reach any entry. */
type ByTag<E, Tag, T> = string extends Tag
  ? ResultOf<T[keyof T], E> | OrElse<E, T>
  : Tag extends keyof T
    ? ResultOf<T[Tag], E>
    : OrElse<E, T>

type Mapped<E, T> = unknown extends E
  ? ByTag<E, string, T>
  : E extends { readonly _tag: infer Tag }
    ? ByTag<E, Tag, T>
    : OrElse<E, T>

type Entry = AnyClass | ((error: unknown) => unknown)

const isOurClass = (entry: unknown): entry is AnyClass => typeof entry === "function" && SpecId in entry

const problemOf = (entry: unknown): string | undefined => {
  if (!isOurClass(entry))
    return typeof entry !== "function" || entry.prototype instanceof Error
      ? "needs a class from Errors or ApiError.define, or a function that returns one of our errors"
      : undefined
  // Only an error of the class shows whether a required field has a default.
  const lacking = specOf(entry).fields.find(({ required, name }) => required && !(name in causedBy(entry, undefined)))
  return lacking && `needs a function, because ${entry._tag} requires the field "${lacking.name}"`
}

const tagOf = (u: unknown): unknown => (hasProperty(u, "_tag") ? u._tag : undefined)

/**
 * Gives the error this cause. It is copied, since a table's function may return the same error every time. A cause that
 * it had before is kept for the log.
 */
const withCause = (error: ApiError, cause: unknown): ApiError => {
  if (causeChain(error).map(withoutSpan).includes(cause)) return error
  const { others } = historyOf(error)
  // The fold answers for the `cause` of an `Unknown` that `wrap` has made, so that cause is not replaced.
  if (wrapsForeign(error)) return copyError(error, { others: join(others, [toApiError(cause)]) })
  const isLost = error.cause !== undefined && !causeChain(cause).includes(error.cause)
  const copy = copyError(error, { others: join(others, isLost ? [error] : []) })
  setPrivate(copy, "cause", cause)
  return copy
}

const mapFailure = (failure: unknown, entries: ReadonlyMap<unknown, Entry>): unknown => {
  const original = withoutSpan(failure)
  const tag = tagOf(original)
  const key = entries.has(tag) ? tag : "orElse"
  const entry = entries.get(key)
  if (entry === undefined) return failure
  const result = isOurClass(entry) ? causedBy(entry, original) : entry(original)
  if (result === original) return failure
  // `ApiError.forward` also passes on another service's error that is not ours, as a copy.
  if (isForeignUpstream(original) && isObject(result) && !isApiError(result) && tagOf(result) === tag) return result
  if (!isApiError(result)) throw new Error(`ApiError.mapTags: the function for ${key} must return one of our errors.`)
  const mapped = withCause(result, original)
  if (mapped !== result || isOurClass(entry)) copySpan(failure, mapped)
  return mapped
}

/**
 * Turns failures into our errors by their tags. An entry is a class without required fields, or a function that
 * returns one of our errors, and `orElse` takes every other failure. The original becomes the private `cause`, and
 * nothing else of it is copied. A table may name tags that the effect cannot have, so one serves many effects.
 *
 * @example
 * const toPublic = ApiError.mapTags({ StoreDown: Errors.Unavailable, NoRow: ({ id }: NoRow) => new NoInvoice({ id }) })
 * loadInvoice(id).pipe(toPublic)
 */
export const mapTags: {
  // Inside a `pipe`, the compiler infers `Seen` as the effect's error type. Elsewhere it is `unknown`, and the function
  // that is returned takes any `E`.
  <Seen, Keys extends PropertyKey, T>(
    table: T & Hints<Seen, Keys> & NoInfer<CheckEntries<T>>
  ): <A, E, R>(
    effect: Effect.Effect<A, E, R> & Effect.Effect<unknown, Seen, unknown> & NoInfer<CheckParameters<E, T>>
  ) => Effect.Effect<A, Mapped<E, T>, R>
  <A, E, R, Keys extends PropertyKey, T>(
    effect: Effect.Effect<A, E, R>,
    table: T & Hints<E, Keys> & NoInfer<CheckEntries<T> & CheckParameters<E, T>>
  ): Effect.Effect<A, Mapped<E, T>, R>
} = /* @__PURE__ */ dual(2, (effect: Effect.Effect<unknown, unknown>, table: Readonly<Record<string, Entry>>) => {
  if (!isObject(table)) throw new Error("ApiError.mapTags needs a table, such as { NoRow: Errors.NotFound }.")
  const entries = new Map(Object.entries(table))
  for (const [key, entry] of entries) {
    const problem = problemOf(entry)
    if (problem !== undefined) throw new Error(`ApiError.mapTags: ${key} ${problem}.`)
  }
  const onFailure = (cause: Cause.Cause<unknown>) => {
    try {
      return Effect.failCause(Cause.map(cause, (failure) => mapFailure(failure, entries)))
    } catch (fault) {
      // A function of the table has thrown. The failures become defects too: the log needs them, and the error type no
      // longer has them.
      return Effect.failCause(causeOf([{ _tag: "Die", value: fault }, ...asDefects(leavesOf(cause))]))
    }
  }
  return Effect.matchCauseEffect(effect, { onSuccess: Effect.succeed, onFailure })
})
