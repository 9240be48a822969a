// How the search for bad fields sees the issues of either version's parser.
import type { NonEmptyReadonlyArray } from "effect/Array"
import type { Effect } from "effect/Effect"
import type { AST, ParseOptions } from "effect/SchemaAST"
import type { Shape } from "./shape.js"

/** A value in which bad fields are looked for. */
export interface Searched<Issue> {
  /** The schema that the parser was given. On Effect 4 that includes the codec for JSON or for strings. */
  readonly schema: { readonly ast: AST }
  readonly value: unknown
  /** The issue at which the parser stopped. Absent if the parser was never given the value. */
  readonly issue?: Issue | undefined
  readonly parseOptions?: ParseOptions | undefined
}

export interface RefusedValue<Issue> extends Searched<Issue> {
  readonly issue: Issue
}

/**
 * Is put around a parse that may run an effect of the service's, so that the search decides whether and how long.
 * `isPure` takes a closer look, which is worth its cost only where the parse would otherwise be left out.
 */
export type Guard = <A, E, R>(parsing: Effect<A, E, R>, isPure?: () => boolean) => Effect<A, E, R>

/** The searched value or one inside it, with the schema that it has to satisfy. */
export interface Subject<Issue> {
  readonly ast: AST
  readonly value: unknown
  /** The parser's issue with it. Absent if the parser has not reached it. */
  readonly issue?: Issue | undefined
  /** Runs the parser on it, up to its first issue. It throws if a check does. */
  readonly parse: (guard: Guard) => Effect<unknown, Issue, unknown>
  /** What is inside it, given the parser's issue, or `undefined` for a value that cannot be parsed whole. */
  readonly open: (issue: Issue | undefined, guard: Guard) => Effect<Branch<Issue> | undefined, unknown, unknown>
  /** Puts the pointer of a field or an item around its issue. */
  readonly locate?: ((issue: Issue) => Issue) | undefined
}

/** What is inside a subject, in the order of its schema. Members that the parser has accepted are left out. */
export interface Branch<Issue> {
  readonly inside: Iterable<Subject<Issue>>
  /** Set where the subjects are the members of this union, and so all about one value. */
  readonly union?: { readonly shape: Shape; readonly value: unknown } | undefined
  /** Whether the subject has checks of its own, which are lost if it is opened without being parsed. */
  readonly hasOwnChecks?: boolean | undefined
  /** The subject's issue, from those inside it. */
  readonly combine: (issues: NonEmptyReadonlyArray<Issue>) => Issue
}
