import { fc } from "#adapter/arbitrary.js"
import { kinds } from "#core/catalog.js"
import { type Format, sentCode } from "#core/format.js"
import { parseJson } from "#core/json.js"
import { defaultLimits } from "#core/limits.js"
import { essence, isJson } from "#core/mediaType.js"
import { toIncoming } from "#core/reading/response.js"
import * as Errors from "../../errors/ready.js"
import { type AnyClass, type ApiError, specOf } from "../../errors/model.js"
import { readError, writeError } from "../../errors/wire.js"
import { arbitraryError } from "./arbitraries.js"
import { AssertionError, differences, show } from "./difference.js"

/** Options of {@link checkFormat}. */
export interface FormatCheck {
  /** What must come back from writing and then reading, beside the status and the code. Default: nothing more. */
  readonly keeps?: ReadonlyArray<"message" | "details" | "fields"> | undefined
  /** Your own classes, to try beside those of `Errors`. */
  readonly errors?: ReadonlyArray<AnyClass> | undefined
  /** Default 200. */
  readonly runs?: number | undefined
  /** Default 1, so that a failure repeats. */
  readonly seed?: number | undefined
}

const holds = <A>(
  law: string,
  values: fc.Arbitrary<A>,
  options: FormatCheck,
  problemsOf: (value: A) => ReadonlyArray<string>
): void => {
  const problems = (value: A) => {
    try {
      return problemsOf(value)
    } catch (error) {
      return [`it threw: ${String(error)}`]
    }
  }
  const result = fc.check(
    fc.property(values, (value) => problems(value).length === 0),
    { seed: options.seed ?? 1, numRuns: options.runs ?? 200 }
  )
  if (result.counterexample === null) return
  const [value] = result.counterexample
  throw new AssertionError(
    `The format breaks the law "${law}"`,
    [`for ${show(value instanceof Error ? { ...value } : value)}`, ...problems(value)],
    problems(value),
    []
  )
}

/**
 * Checks a format against the laws, and throws an AssertionError with the law that it breaks and a small example.
 * Writing never throws and gives what its media type says; reading gives back the status, the code, the class and
 * what `keeps` lists; and the reader never throws, nor takes a proxy's page for its own.
 *
 * @example
 * checkFormat(myFormat, { keeps: ["message", "details"], errors: [EmailTaken] })
 */
export const checkFormat = (format: Format, options: FormatCheck = {}): void => {
  const { keeps = [], errors: own = [] } = options
  const errors: fc.Arbitrary<ApiError> = fc.oneof(arbitraryError(), ...own.map((Class) => arbitraryError(Class)))
  const write = (error: ApiError) => writeError(error, { format, limits: defaultLimits, requestId: "request-1" })

  holds("writing is total", errors, options, (error) => {
    const { body } = write(error)
    return isJson(essence(format.mediaType)) && parseJson(body) === undefined ? [`the body is not JSON: ${body}`] : []
  })

  holds("reading gives back what was written", errors, options, (error) => {
    const { status, headers, cookies, body } = write(error)
    const spec = specOf(error)
    const Class = own.find((each) => specOf(each) === spec) ?? Errors[spec.kind]
    const read: ApiError = readError(
      { status, headers: { ...headers, "set-cookie": cookies }, body },
      { errors: [Class], format }
    )
    const code = sentCode(format, spec)
    const members = keeps.flatMap((kept) => (kept === "fields" ? spec.fields.map(({ name }) => name) : [kept]))
    const needsFields = spec.fields.some((field) => field.required) || code === undefined
    if (!needsFields || (keeps.includes("fields") && spec.fields.length > 0)) members.push("_tag")
    return [
      ...differences(read.remote?.format, format.name, "the format that read it"),
      ...(code === undefined ? [] : differences(read.remote?.code, code, "code")),
      ...members.flatMap((member) => differences(Reflect.get(read, member), Reflect.get(error, member), member, true))
    ]
  })

  const statuses = fc.constantFrom(...kinds.map((kind) => Errors[kind].status))
  const cutOff = fc.tuple(errors, fc.nat(200)).map(([error, length]) => write(error).body.slice(0, length))
  holds("reading is total", fc.tuple(statuses, fc.oneof(fc.string(), fc.json(), cutOff)), options, ([status, body]) => {
    format.read(toIncoming({ status, body }, defaultLimits.maxReadBytes))
    return []
  })

  holds(
    "a proxy's page is not in the format",
    fc.tuple(statuses, fc.constantFrom("", "<html><h1>Not Found</h1></html>")),
    options,
    ([status, body]) =>
      format.read(toIncoming({ status, body }, defaultLimits.maxReadBytes)) ? ["read did not give undefined"] : []
  )
}
