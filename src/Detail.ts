/**
 * The detail, and details from validation failures.
 *
 * @module
 */
import { DetailSchema } from "./internal/error/schema.js"
import { detailsOfFindings, type ValidationOptions } from "./internal/validation/finding.js"
import { findingsOfParseError, type ParseFailure } from "./internal/validation/parseIssues.js"
import type { Rule } from "./internal/validation/rule.js"
import { findingsOfIssues, type Issue } from "./internal/validation/standard/issues.js"
import type { ValidationCode } from "./internal/validation/verdict.js"
import type { Detail as DetailType } from "./internal/wire/detail.js"

export type { Issue, Rule, ValidationCode, ValidationOptions }

/** One thing that is wrong: five strings and a JSON object, all optional and all public. */
export type Detail = DetailType

/** The Schema of a detail. */
export const Detail = DetailSchema

/**
 * One detail for each field that a Schema rejected. Decode with `{ errors: "all" }` to get more than the first, and
 * on Effect 4 with `reportInput: true` too, which lets the value decide among the members of a union.
 *
 * @example v3
 * Schema.decodeUnknown(NewUser, { errors: "all" })(input).pipe(
 *   Effect.mapError((error) => new Errors.InvalidArgument({ details: Detail.fromParseError(error) }))
 * )
 * @example v4
 * Schema.decodeUnknownEffect(NewUser, { errors: "all", reportInput: true })(input).pipe(
 *   Effect.mapError((error) => new Errors.InvalidArgument({ details: Detail.fromParseError(error) }))
 * )
 */
export const fromParseError = (error: ParseFailure, options?: ValidationOptions): ReadonlyArray<Detail> =>
  detailsOfFindings(findingsOfParseError(error), options)

/**
 * One detail for each field that a Standard Schema validator rejected.
 *
 * @example
 * const result = SignUp.safeParse(input)
 * if (!result.success) yield* new Errors.InvalidArgument({ details: Detail.fromIssues(result.error.issues) })
 */
export const fromIssues = (issues: ReadonlyArray<Issue>, options?: ValidationOptions): ReadonlyArray<Detail> =>
  detailsOfFindings(findingsOfIssues(issues, options?.echoValues), options)
