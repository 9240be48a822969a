/**
 * Arbitraries, assertions and a checker for formats. None of it is tied to a test runner.
 *
 * @module
 */
export type { Generated } from "./internal/testing/fastCheck.js"
export { arbitraryCause, arbitraryDetail, arbitraryError, type CauseOptions } from "./internal/testing/arbitraries.js"
export { assertFailure, assertResponse, type Expected, expectFailure } from "./internal/testing/assertions.js"
export { checkFormat, type FormatCheck } from "./internal/testing/formatLaws.js"
