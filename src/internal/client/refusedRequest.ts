// HttpApiClient encodes a request before it sends it, and fails at the first bad field. This finds the others.
//
// It encodes each part again, and where that fails inside a struct or a list, each member by itself. The value is the
// program's own and no effect is run, so it needs none of the server's search, which would add 3 kB to a browser's
// bundle. What an effectful check has refused is read from HttpApiClient's error.
import { isTagged } from "effect/Predicate"
import type { AST, IndexSignature } from "effect/SchemaAST"
import type { Input } from "../api/endpoint.js"
import { noteRefusedInput } from "../error/refusedInput.js"
import { detailOf, fieldOf, type Finding, Findings, movedTo, withinMaxDetails } from "../validation/finding.js"
import { findingsOfParseError, type ParseFailure } from "../validation/parseIssues.js"
import { sentPath } from "../validation/sentPath.js"
import { memberOf } from "../validation/shape.js"
import { shapeOf } from "../validation/shapeOf.js"
import { couldTake, meantAmong } from "../validation/union.js"
import { attempt } from "../wire/attempt.js"
import type { Detail } from "../wire/detail.js"
import type { Path } from "../wire/fieldPath.js"
import { isObject } from "../wire/json.js"
import type { ResolvedLimits } from "../wire/limits.js"
import { encodeAtOnce, innerOf, itemsOf, structOf, typeSideOf } from "./encoder.js"

export const isParseFailure = (u: unknown): u is ParseFailure => isTagged(u, "ParseError") || isTagged(u, "SchemaError")

/**
 * The member to look into. Unless the union is known to refuse the value, that must be the only one that could take it.
 */
const meantMember = (union: AST & { types: ReadonlyArray<AST> }, value: unknown, isRefused: boolean) => {
  const isMeant = meantAmong(shapeOf(union), value)
  if (isRefused) return union.types.find((member) => isMeant(shapeOf(member)))
  const [only, other] = union.types.filter((member) => couldTake(shapeOf(typeSideOf(member)), value))
  return other ? undefined : only
}

/** Only the encoder can tell which keys a narrower signature applies to. */
const isForAnyKey = ({ parameter }: IndexSignature): boolean =>
  parameter._tag.startsWith("String") && !memberOf(parameter, "checks")

/** Gives `undefined` for a part that is accepted. The paths go by the names that the program knows. */
const findInPart = ({ schema, parseOptions }: Input, whole: unknown, limits: ResolvedLimits) => {
  const findings: Array<Finding> = []
  let visits = 0
  let isDecided = true

  /** Adds the findings of one value, and gives whether it is known to be accepted. */
  const visit = (ast: AST, value: unknown, path: Path, hasMembers = true): boolean => {
    if (findings.length > limits.maxDetails || ++visits > limits.maxCheckedValues) return false
    // A check that throws is treated like an effectful one: it gives no finding.
    const encoded = attempt(() => encodeAtOnce(ast, value, parseOptions))
    if (encoded && !encoded.issue) return true
    isDecided &&= encoded !== undefined
    const found = encoded?.issue ? findingsOfParseError({ issue: encoded.issue }, value, limits.maxDetails + 1) : []
    const before = findings.length
    if (hasMembers && found[0]?.path.length !== 0) visitMembers(ast, value, path, encoded !== undefined)
    // The encoder's issue repeats a member's finding, unless it is about an excess key or no member had one.
    const membersHadNone = findings.length === before
    for (const each of found)
      if (membersHadNone || each.code === "unexpected") findings.push(movedTo(each, [...path, ...each.path]))
    return false
  }

  const visitMembers = (ast: AST, value: unknown, path: Path, isRefused: boolean): void => {
    const inner = ast._tag === "Union" ? meantMember(ast, value, isRefused) : innerOf(ast)
    if (inner) visit(inner, value, path)
    const member = (type: AST | undefined, key: PropertyKey) =>
      type && visit(type, memberOf(value, key), [...path, key])
    if (value instanceof Set && ast._tag === "Declaration")
      ast.typeParameters.forEach((type) => [...value].forEach((item, index) => visit(type, item, [...path, index])))
    const [first = [], [other, ...last] = []] = itemsOf(ast)
    if (Array.isArray(value))
      value.forEach((_, index) => member(first[index] ?? last[index - value.length + last.length] ?? other, index))
    if (!("propertySignatures" in ast) || !isObject(value)) return
    const fields = ast.propertySignatures
    for (const field of fields) {
      if (Object.hasOwn(value, field.name)) member(field.type, field.name)
      else visit(structOf(field), {}, path, false)
    }
    const rest = ast.indexSignatures.find(isForAnyKey)?.type
    for (const key of Object.keys(value)) if (!fields.some(({ name }) => name === key)) member(rest, key)
  }

  return whole instanceof FormData || visit(schema.ast, whole, [])
    ? undefined
    : { findings, isDecided, isPartial: visits > limits.maxCheckedValues }
}

const detailsOf = (
  error: ParseFailure,
  inputs: ReadonlyArray<Input>,
  request: unknown,
  limits: ResolvedLimits
): ReadonlyArray<Detail> => {
  const parts = inputs.flatMap((input) => {
    const value = memberOf(request, input.key)
    const found = findInPart(input, value, limits)
    if (found === undefined) return []
    const asSent = (finding: Finding) => movedTo(finding, sentPath(shapeOf(input.schema.ast), finding.path, undefined))
    const findings = new Findings(Infinity)
    findings.addAll(found.findings.map(asSent))
    return [{ ...found, domain: input.domain, value, asSent, findings }]
  })
  // An effectful check may have refused the request, and only the error tells of that. It does not name its part, so
  // it goes to the first that has an unchecked value and has the error's field.
  const [key = ""] = findingsOfParseError(error, undefined, 1)[0]?.path ?? []
  const undecided = parts.filter(({ isDecided }) => !isDecided)
  const part = undecided.find(({ value }) => memberOf(value, key) !== undefined) ?? undecided[0]
  for (const first of part ? findingsOfParseError(error, part.value, 1) : []) {
    const isKnown = parts.some(({ findings, asSent }) => findings.list.map(fieldOf).includes(fieldOf(asSent(first))))
    if (!isKnown) part?.findings.addAll([part.asSent(first)])
  }
  const details = parts.flatMap(({ domain, findings }) => findings.list.map((finding) => detailOf(finding, domain)))
  const isPartial = parts.some((part) => part.isPartial)
  return withinMaxDetails(details, isPartial, limits.maxDetails)
}

/** Gives the error of a call that has sent nothing a detail for each bad field, in all parts of the request. */
export const explainRefusedRequest = (...refused: Parameters<typeof detailsOf>): void =>
  noteRefusedInput(refused[0], attempt(() => detailsOf(...refused)) ?? [])
