// Branching on the kind of an error. Most of this file is types, which work out the errors that a case receives and
// name a wrong case. They are not exported, so that a user's declaration files spell them out.
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import { isKind, type Kind, type Lineage, lineage } from "../wire/catalog.js"
import type { HttpName, KindAdvice } from "../wire/kindNames.js"
import { findError, wrapForeign } from "./algebra.js"
import { type ApiError, isApiError, type Mistake } from "./model.js"

type OfKind<E, K extends Kind> = unknown extends E
  ? ApiError
  : E extends ApiError
    ? K extends Lineage<E["kind"]>
      ? E
      : never
    : ApiError

/**
 * The cases of `ApiError.match`. A kind's case also takes the kinds below it that have none of their own. Write
 * `satisfies Cases<E>` after a table: an annotation hides which cases it has, so `match` cannot check that none is missing.
 */
export type Cases<E> = { readonly [K in Kind]?: (error: OfKind<E, K>) => unknown } & {
  readonly orElse?: (error: E) => unknown
}

type Uncovered<K, Handled> = K extends Kind ? ([Lineage<K> & Handled] extends [never] ? K : never) : never

type Missing<E, Handled> = E extends ApiError ? Uncovered<E["kind"], Handled> : "orElse"

type KindOfTag<E, Tag> = E extends ApiError ? (E["_tag"] extends Tag ? E["kind"] : never) : never

type Advice<E, Name extends string, Caller extends string> = [KindOfTag<E, Name>] extends [never]
  ? Name extends HttpName
    ? KindAdvice<Name>
    : `${Name} is not a kind. ${Caller} takes kinds, such as NotFound. For a tag, use Effect.catchTag`
  : `${Name} is a tag, and ${Caller} takes kinds. Use ${KindOfTag<E, Name>}, or Effect.catchTag`

/**
 * The names of the cases that cannot be `undefined`. A table that is annotated as `Cases` shows none, and is trusted to
 * be complete, since programs that pass one must keep compiling.
 */
type Given<C> = Kind extends keyof C
  ? keyof C
  : { [Name in keyof C]-?: undefined extends C[Name] ? (0 extends 1 & C[Name] ? Name : never) : Name }[keyof C]

type Exhaustive<E, C> = {
  readonly [Name in Exclude<keyof C, Kind | "orElse">]: Mistake<Advice<E, Name & string, "match">>
} & ("orElse" extends Given<C> ? unknown : { readonly [Name in Missing<E, Given<C>>]: {} })

type Result<C> = { [Name in keyof C]-?: C[Name] extends (error: never) => infer A ? A : never }[keyof C]

const caseFor = (cases: Cases<unknown>, error: ApiError) =>
  lineage(error.kind)
    .map((kind) => cases[kind])
    .find((each) => each !== undefined)

/**
 * Branches on the kind of the error that `find` gives. Without `orElse`, a kind that has no case is a compile error.
 *
 * @example
 * ApiError.match(error, { NotFound: () => "missing", Conflict: (error) => error.code, orElse: () => "other" })
 */
export const match: {
  <E, C extends Cases<E> & object>(cases: C & Exhaustive<E, C>): (u: E) => Result<C>
  <E, C extends Cases<E> & object>(u: E, cases: C & Exhaustive<E, C>): Result<C>
} = /* @__PURE__ */ dual(2, (u: unknown, cases: Cases<unknown>) => {
  const found = findError(u)
  const handler = found && caseFor(cases, found)
  if (handler) return handler(found)
  // `wrap` gives a foreign error the type `Unknown`, even if `find` sees another kind in its cause chain. The compiler
  // has then asked only for the case of `Unknown`.
  const unknown = isApiError(u) && u.kind === "Unknown" ? u : undefined
  if (cases.orElse && !(unknown && caseFor(cases, unknown))) return cases.orElse(u)
  const wrapped = unknown ?? wrapForeign(u)
  const lastResort = caseFor(cases, wrapped)
  if (lastResort) return lastResort(wrapped)
  throw new Error(`ApiError.match has no case for ${found?.kind ?? "a value that is not an ApiError"}, and no orElse`, {
    cause: u
  })
})

/** Any text, for which an editor suggests the kinds. */
type KindName = Kind | (string & {})

type KindNames = KindName | ReadonlyArray<KindName>

type Listed<Names> = Names extends ReadonlyArray<infer Name> ? Name : Names

type CheckNames<E, Names> = [Listed<Names>] extends [Kind]
  ? unknown
  : Mistake<Advice<E, Exclude<Listed<Names>, Kind> & string, "catchKind">>

type Single<T, All = T> = T extends unknown ? ([All] extends [T] ? T : never) : never

/** The kinds that are named for certain. A variable of the type `Kind` or `Kind[]` may hold any, and so names none. */
type Certain<Names> =
  Single<Names> extends infer Only
    ? Only extends ReadonlyArray<unknown>
      ? number extends Only["length"]
        ? never
        : { [Index in keyof Only]: Single<Only[Index]> }[number]
      : Extract<Only, string>
    : never

type Caught<E, K> = E extends ApiError
  ? [K & Lineage<E["kind"]>] extends [never]
    ? never
    : E
  : ApiError extends E
    ? ApiError
    : never

type Uncaught<E, K> = E extends ApiError ? ([Uncovered<E["kind"], K>] extends [never] ? never : E) : E

/**
 * `Effect.catchTag` for a kind or a list of kinds, with the kinds below them. Their errors leave the error type.
 *
 * @example
 * currentUser.pipe(ApiError.catchKind("Unauthenticated", () => Effect.succeed(guest)))
 */
export const catchKind: {
  // Inside a `pipe`, the compiler infers `Seen` as the effect's error type. Elsewhere it is `unknown`, and the function
  // that is returned takes any `E`.
  <Seen, const Names extends KindNames, A2, E2, R2>(
    kinds: Names & NoInfer<CheckNames<Seen, Names>>,
    f: (error: NoInfer<Caught<Seen, Listed<Names>>>) => Effect.Effect<A2, E2, R2>
  ): <A, E, R>(
    effect: Effect.Effect<A, E, R> & Effect.Effect<unknown, Seen, unknown>
  ) => Effect.Effect<A | A2, Uncaught<E, Certain<Names>> | E2, R | R2>
  <A, E, R, const Names extends KindNames, A2, E2, R2>(
    effect: Effect.Effect<A, E, R>,
    kinds: Names & NoInfer<CheckNames<E, Names>>,
    f: (error: NoInfer<Caught<E, Listed<Names>>>) => Effect.Effect<A2, E2, R2>
  ): Effect.Effect<A | A2, Uncaught<E, Certain<Names>> | E2, R | R2>
} = /* @__PURE__ */ dual(
  3,
  (effect: Effect.Effect<unknown, unknown>, names: KindNames, f: (error: ApiError) => Effect.Effect<unknown>) => {
    const kinds: ReadonlyArray<string> = [names].flat()
    for (const kind of kinds)
      if (!isKind(kind))
        throw new Error(`ApiError.catchKind: ${JSON.stringify(kind)} is not a kind. For a tag, use Effect.catchTag.`)
    const isCaught = (u: unknown): u is ApiError =>
      isApiError(u) && lineage(u.kind).some((kind) => kinds.includes(kind))
    return Effect.catchIf(effect, isCaught, (error) => f(error))
  }
)
