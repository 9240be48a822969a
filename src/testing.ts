/**
 * Arbitraries, assertions and a checker for formats. None of it is tied to a test runner.
 *
 * @module
 */
export type { Generated } from "#adapter/arbitrary.js"
export { arbitraryCause, arbitraryDetail, arbitraryError, type CauseOptions } from "./features/testing/arbitraries.js"
export { assertFailure, assertResponse, type Expected, expectFailure } from "./features/testing/assertions.js"
export { checkFormat, type FormatCheck } from "./features/testing/formatLaws.js"
