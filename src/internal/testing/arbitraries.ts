import type * as Cause from "effect/Cause"
import { causeOf } from "../compat/cause.js"
import type { Leaf } from "../compat/leaf.js"
import { type AnyClass, type ApiError, construct } from "../error/model.js"
import * as Errors from "../error/ready.js"
import { kinds } from "../wire/catalog.js"
import { type Detail, toDetails } from "../wire/detail.js"
import { formatPath } from "../wire/fieldPath.js"
import { arbitraryFields, fc, forEitherRunner, type Generated, printCauseAs, printLikeFastCheck } from "./fastCheck.js"

const text = () => fc.oneof(fc.string({ minLength: 1 }), fc.string({ minLength: 1, unit: "grapheme", maxLength: 8 }))

/** Details as errors hold them: no empty member, a `field` in our notation, and `meta` that is JSON. */
export const arbitraryDetail = (): Generated<Detail> => {
  const field = fc
    .array(fc.oneof(fc.constantFrom("user", "email", "items"), fc.nat(9), text()), { minLength: 1, maxLength: 3 })
    .map(formatPath)
  // Through JSON, which has no negative zero.
  const meta = fc
    .dictionary(text(), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 })
    .map((value) => JSON.parse(JSON.stringify(value)))
  const details = fc
    .record({ domain: text(), code: text(), description: text(), field, reason: text(), meta }, { requiredKeys: [] })
    .map((detail) => toDetails([detail])[0] ?? { code: "empty" })
  return forEitherRunner<Detail>(details)
}

/**
 * Errors of the given classes, with their fields, a message, details and `retryAfter` in whole seconds. With no class,
 * errors of every class in `Errors`.
 *
 * @example
 * fc.assert(fc.property(arbitraryError(EmailTaken), (error) => error.status === 409))
 */
export const arbitraryError = <const Classes extends ReadonlyArray<AnyClass>>(
  ...classes: Classes
): Generated<Classes extends readonly [] ? Errors.Any : Classes[number] extends AnyClass<infer E> ? E : never> => {
  const common = fc.record(
    {
      message: text(),
      details: fc.array(arbitraryDetail(), { maxLength: 4 }),
      retryAfter: fc.nat(3600).map((seconds) => seconds * 1000)
    },
    { requiredKeys: [] }
  )
  const all: ReadonlyArray<AnyClass> = classes.length > 0 ? classes : kinds.map((kind) => Errors[kind])
  const each = all.map((Class) =>
    fc
      .tuple(arbitraryFields(Class.fields), common)
      .map(([fields, args]) => printLikeFastCheck(construct(Class, { ...fields, ...args })))
  )
  // Which of the two branches of the type applies is known only to the caller.
  return forEitherRunner(fc.oneof(...each)) as never
}

/** Options of {@link arbitraryCause}. */
export interface CauseOptions<E> {
  /** Default: errors of every class in `Errors`. */
  readonly failures?: fc.Arbitrary<E> | undefined
  /** Default: Errors and values of any shape. */
  readonly defects?: fc.Arbitrary<unknown> | undefined
}

/** A Cause whose counterexample lists its leaves. By itself, one of Effect 3 prints only their messages. */
const printable = (leaves: ReadonlyArray<Leaf>): Cause.Cause<unknown> => {
  const cause = causeOf(leaves)
  const show = (leaf: Leaf) => `${leaf._tag}(${"value" in leaf ? fc.stringify(leaf.value) : ""})`
  return printCauseAs(cause, () => `Cause([${leaves.map(show).join(", ")}])`)
}

/** Causes of up to eight failures, defects and interruptions. */
export const arbitraryCause = <E = ApiError>(options: CauseOptions<E> = {}): Generated<Cause.Cause<E>> => {
  const failures: fc.Arbitrary<unknown> = options.failures ?? arbitraryError()
  const defects =
    options.defects ??
    fc.oneof(
      fc.anything(),
      text().map((message) => new Error(message))
    )
  const leaf = fc.oneof(
    { weight: 6, arbitrary: failures.map((value): Leaf => ({ _tag: "Fail", value })) },
    { weight: 1, arbitrary: defects.map((value): Leaf => ({ _tag: "Die", value })) },
    { weight: 1, arbitrary: fc.constant<Leaf>({ _tag: "Interrupt", byClient: false }) }
  )
  return forEitherRunner(fc.array(leaf, { maxLength: 8 }).map((leaves) => printable(leaves) as Cause.Cause<E>))
}
