import * as Effect from "effect/Effect"
import { leavesOf } from "../compat/cause.js"
import { combineAll } from "../error/algebra.js"
import { describe } from "../error/describe.js"
import { isInstance } from "../error/encoded.js"
import { type AnyClass, type ApiError, isApiError, specOf } from "../error/model.js"
import { offersOf, readError, writeError } from "../error/wire.js"
import { openRejected } from "../error/wrapped.js"
import { attempt } from "../wire/attempt.js"
import type { Format, Formats } from "../wire/format.js"
import { defaultLimits } from "../wire/limits.js"
import { identify } from "../wire/reading/identify.js"
import { detect, type RawResponse, readers, toIncoming } from "../wire/reading/response.js"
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
    const leaves = leavesOf(exit.cause)
      .flatMap(openRejected)
      .filter((leaf) => leaf._tag !== "Interrupt")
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

const incoming = (response: RawResponse) => toIncoming(response, defaultLimits.maxReadBytes)

/**
 * A format's reader also accepts the bodies of similar formats. So the body must be detected as the same format as one
 * that this format writes.
 */
const isInFormat = (response: RawResponse, error: ApiError, format: Format): boolean => {
  const looksLike = (each: RawResponse) => detect(incoming(each), readers).reader.name
  const written = attempt(() =>
    writeError(error, { format, limits: defaultLimits, requestId: error.remote?.requestId })
  )
  return (
    error.remote?.format === format.name &&
    (!written || [looksLike(written), format.name].includes(looksLike(response)))
  )
}

/**
 * Whether a response matches the class only by its status. `readError` gives a class of `Errors` for anything: a bare
 * status, a proxy's page, or an error with another code.
 */
const isOnlyByStatus = (response: RawResponse, Class: AnyClass, format: Formats | undefined): boolean => {
  const formats = format ? offersOf(format) : []
  const { spec, reader, reading } = identify(incoming(response), { specs: [specOf(Class)], formats })
  const isBare = ["unknown", "html"].includes(reader.name) || (reader.name === "json" && !reading.message)
  return isBare || (specOf(Class).ready && spec === undefined && reading.code !== undefined)
}

/**
 * Reads a fetch Response, or a status, headers and body, that must be an error of this class, and in `format` if
 * that is given. It gives the error; otherwise it rejects with an AssertionError that says what differs.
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
  const refuse = (wanted: string) =>
    new AssertionError(
      `Expected ${Class.status} ${Class._tag}${wanted}, got ${raw.status} with the body ${show(error.remote?.body)}`,
      [],
      raw.status,
      Class.status
    )
  if (raw.status !== Class.status || isOnlyByStatus(raw, Class as AnyClass, options?.format)) throw refuse("")
  const formats = options?.format && offersOf(options.format)
  if (formats && !formats.some((format) => isInFormat(raw, error, format)))
    throw refuse(` in the format ${formats.map(({ name }) => name).join(" or ")}`)
  return checked(error, Class, expected)
}
