// What the index says of all errors: how to read a response, and what the codes of details mean.

import { inputDetails } from "../openapi/example.js"
import type { Operation } from "../openapi/operation.js"
import type { ValidationCode } from "../validation/verdict.js"
import { omittedCode } from "../wire/detail.js"
import type { Format } from "../wire/format.js"
import { keptBody } from "../wire/formats/tagged.js"
import { essence } from "../wire/mediaType.js"
import type { Spec } from "../wire/spec.js"
import { type Example, exampleOf } from "./entries.js"
import { envelopeOf, type Member } from "./envelope.js"

export interface Guide {
  /** The media types that `Accept` can ask for. The first is the default, and the one that is described. */
  readonly mediaTypes: ReadonlyArray<string>
  readonly members: ReadonlyArray<Member>
  /** Present if adopted errors keep their own bodies, which need not have those members. */
  readonly someKeepTheirOwn?: true
  /** The answer to a request with two wrong inputs. */
  readonly example: Example
  /** Empty if the format sends none. */
  readonly detailCodes: ReadonlyArray<{ readonly code: string; readonly meaning: string }>
}

const validationCodes: Readonly<Record<ValidationCode, string>> = {
  required: "The input is missing.",
  invalid_type: "The input has the wrong type, such as text where a number belongs.",
  invalid_format: "The input is not written as expected, such as a date that cannot be read.",
  out_of_range: "The input is too small, too large, too short or too long.",
  invalid_value: "The input is not one of the allowed values, or breaks another rule.",
  unexpected: "The endpoint does not take this input."
}

const commonCodes: Readonly<Record<string, string>> = {
  ...validationCodes,
  route_not_found: "No endpoint has this path.",
  outcome_unknown: "The change may have been saved. Check before you send it again.",
  [omittedCode]: "There were more problems than one response holds."
}

const ownCodes = (specs: ReadonlyArray<Spec>): Guide["detailCodes"] => {
  const uses = specs.flatMap((spec) => (spec.exampleDetails ?? []).map((detail) => ({ ...detail, of: spec.code })))
  const codes = new Set(
    uses.flatMap(({ code }) => (code === undefined || Object.hasOwn(commonCodes, code) ? [] : code))
  )
  return Array.from(codes, (code) => {
    const ofCode = uses.filter((use) => use.code === code)
    const description = ofCode.find((use) => use.description)?.description?.replace(/[^.!?。]$/, "$&.")
    const errors = [...new Set(ofCode.map((use) => use.of))].join(", ")
    return { code, meaning: `${description ? `${description} ` : ""}Sent with ${errors}.` }
  })
}

/** `invalidRequest` is the class that answers a request which fails its schemas. */
export const guideOf = (
  operations: ReadonlyArray<Operation>,
  formats: readonly [Format, ...ReadonlyArray<Format>],
  invalidRequest: Spec
): Guide => {
  const specs = operations.flatMap((operation) => (operation.hidden ? [] : operation.specs))
  const { members, sendsDetailCodes } = envelopeOf(formats[0])
  const common = Object.entries(commonCodes).map(([code, meaning]) => ({ code, meaning }))
  return {
    mediaTypes: [...new Set(formats.map((format) => essence(format.mediaType)))],
    members,
    ...(specs.some((spec) => keptBody(spec, formats[0])) && { someKeepTheirOwn: true }),
    example: exampleOf({ ...invalidRequest, exampleDetails: inputDetails }, formats[0]),
    detailCodes: sendsDetailCodes ? [...common, ...ownCodes([...new Set(specs)])] : []
  }
}
