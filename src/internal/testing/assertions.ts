import * as Effect from "effect/Effect"
import { leavesOf } from "../compat/cause.js"
import { combineAll } from "../error/algebra.js"
import { describe } from "../error/describe.js"
import { isInstance } from "../error/encoded.js"
import { type AnyClass, type ApiError, isApiError } from "../error/model.js"
import { readError } from "../error/wire.js"
import type { Formats } from "../wire/format.js"
import type { RawResponse } from "../wire/reading/response.js"
import { AssertionError, differences, show } from "./difference.js"

/** Members that an error must have. Objects inside may have more members; arrays must have the same length. */
export type Expected<E> = { readonly [Member in keyof E]?: unknown }

const checked = <E>(error: ApiError, Class: AnyClass<E>, expected: Expected<E> = {}): E => {
  const wanted = { _tag: Class._tag, ...expected }
  const lines = differences(error, wanted, "")
  if (lines.length === 0 && isInstance(Class, error)) return error as E
  const actual = Object.fromEntries(Object.keys(wanted).map((key) => [key, Reflect.get(error, key)]))
  throw new AssertionError(
    `Expected ${Class._tag}, got ${error.status} ${error._tag} (${describe(error)})`,
    lines,
    actual,
    wanted
  )
}

/**
 * Runs an effect, or takes an Exit, that must fail with an error of this class and nothing else. It gives the error;
 * otherwise it dies with an AssertionError that says what differs. Parallel failures are combined first.
 *
 * @example
 * yield* assertFailure(register(input), EmailTaken, { email: "ada@example.com" })
 */
export const assertFailure = <E, R>(
  effect: Effect.Effect<unknown, unknown, R>,
  Class: AnyClass<E>,
  expected?: NoInfer<Expected<E>>
): Effect.Effect<E, never, R> =>
  Effect.map(Effect.exit(effect), (exit) => {
    const refuse = (what: string) =>
      new AssertionError(`Expected ${Class._tag}, but the effect ${what}`, [], what, Class._tag)
    if (exit._tag === "Success") throw refuse(`succeeded with ${show(exit.value)}`)
    const leaves = leavesOf(exit.cause).filter((leaf) => leaf._tag !== "Interrupt")
    if (leaves.length === 0) throw refuse("was interrupted")
    const stray = leaves.find((leaf) => leaf._tag === "Die" || !isApiError(leaf.value))
    if (stray) throw refuse(`${stray._tag === "Die" ? "died" : "failed"} with: ${describe(stray.value)}`)
    return checked(combineAll(leaves.map((leaf) => leaf.value).filter(isApiError)), Class, expected)
  })

/**
 * {@link assertFailure} that gives nothing, for the last step of a property: on Effect 3, `it.effect.prop` takes any
 * result but `undefined` or `true` for a failure.
 *
 * @example
 * it.effect.prop("is refused", [Email], ([email]) => expectFailure(register(email), EmailTaken, { email }))
 */
export const expectFailure = <E, R>(
  effect: Effect.Effect<unknown, unknown, R>,
  Class: AnyClass<E>,
  expected?: NoInfer<Expected<E>>
): Effect.Effect<void, never, R> => Effect.asVoid(assertFailure(effect, Class, expected))

/**
 * Reads a fetch Response, or a status, headers and body, that must be an error of this class. It gives the error;
 * otherwise it rejects with an AssertionError that says what differs.
 *
 * @example
 * await assertResponse(await handler(request), Errors.InvalidArgument, { details: [{ field: "email" }] })
 */
export const assertResponse = async <E>(
  response: Response | RawResponse,
  Class: AnyClass<E>,
  expected?: NoInfer<Expected<E>>,
  options?: { readonly format?: Formats | undefined }
): Promise<E> => {
  const raw =
    "arrayBuffer" in response
      ? { status: response.status, headers: response.headers, body: await response.arrayBuffer() }
      : response
  const error: ApiError = readError(raw, { errors: [Class as AnyClass], format: options?.format })
  // A bare status also reads as a ready class, but is not a well-formed answer.
  const isBare = ["unknown", "html"].includes(error.remote?.format ?? "")
  if (raw.status !== Class.status || isBare) {
    throw new AssertionError(
      `Expected ${Class.status} ${Class._tag}, got ${raw.status} with the body ${show(error.remote?.body)}`,
      [],
      raw.status,
      Class.status
    )
  }
  return checked(error, Class, expected)
}
