import * as Schema from "effect/Schema"
import { makeErrorClass } from "../error/errorClass.js"
import { type AnyClass, type ApiError, specOf } from "../error/model.js"
import * as Errors from "../error/ready.js"
import { fieldCodecs } from "../error/schema.js"
import { readError, writeError } from "../error/wire.js"
import { kinds } from "../wire/catalog.js"
import { type Format, sentCode } from "../wire/format.js"
import { parseJson } from "../wire/json.js"
import { defaultLimits } from "../wire/limits.js"
import { essence, isJson } from "../wire/mediaType.js"
import { toIncoming } from "../wire/reading/response.js"
import { makeSpec } from "../wire/spec.js"
import { arbitraryError } from "./arbitraries.js"
import { AssertionError, differences, show } from "./difference.js"
import { fc } from "./fastCheck.js"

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

/** Names that formats use for members of their own, and that a field may have too. */
const memberNames = (
  "attributes data description detail domain error errors field fields id instance invalid_params issues meta " +
  "metadata reason requestId request_id severity source traceId type violations"
).split(" ")

/** Classes whose optional field of this name is a text, looks like an envelope, or looks like a list of problems. */
const classesWithField = (name: string): ReadonlyArray<AnyClass> => {
  const problem = Schema.Struct({ code: Schema.String, field: Schema.String, message: Schema.String })
  return [Schema.NonEmptyString, problem, Schema.Array(problem)].map((schema) => {
    const fields = { count: Schema.Int, [name]: Schema.optional(schema) }
    return makeErrorClass(makeSpec("Sample", { kind: "BadRequest" }, fieldCodecs("Sample", fields)), fields)
  })
}

const defaultRuns = 200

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
    { seed: options.seed ?? 1, numRuns: options.runs ?? defaultRuns }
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
 * what `keeps` lists, also for fields with names such as `error` and `type`; and the reader never throws, nor takes a
 * proxy's page for its own.
 *
 * @example
 * checkFormat(myFormat, { keeps: ["message", "details"], errors: [EmailTaken] })
 */
export const checkFormat = (format: Format, options: FormatCheck = {}): void => {
  const { keeps = [], errors: own = [] } = options
  // With either slip the laws would hold for any format.
  if (!((options.runs ?? defaultRuns) >= 1)) throw new Error("checkFormat: runs must be at least 1.")
  if (!keeps.every((kept) => ["message", "details", "fields"].includes(kept)))
    throw new Error(`checkFormat: keeps may have "message", "details" and "fields", and is ${show(keeps)}.`)
  const errors: fc.Arbitrary<ApiError> = fc.oneof(arbitraryError(), ...own.map((Class) => arbitraryError(Class)))
  const write = (error: ApiError) => writeError(error, { format, limits: defaultLimits, requestId: "request-1" })

  holds("writing is total", errors, options, (error) => {
    const { body } = write(error)
    return isJson(essence(format.mediaType)) && parseJson(body) === undefined ? [`the body is not JSON: ${body}`] : []
  })

  const roundTrip = (classes: ReadonlyArray<AnyClass>) => (error: ApiError) => {
    const { status, headers, cookies, body } = write(error)
    const spec = specOf(error)
    const Class = classes.find((each) => specOf(each) === spec) ?? Errors[spec.kind]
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
  }
  holds("reading gives back what was written", errors, options, roundTrip(own))
  for (const name of keeps.includes("fields") ? memberNames : []) {
    const classes = classesWithField(name)
    const law = `reading gives back what was written, with an optional field called ${name}`
    holds(
      law,
      arbitraryError(...classes),
      { ...options, runs: Math.ceil((options.runs ?? defaultRuns) / 8) },
      roundTrip(classes)
    )
  }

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
