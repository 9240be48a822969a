/**
 * Arbitraries, assertions and a checker for formats. None of it is tied to a test runner.
 *
 * @module
 */
export { arbitraryCause, arbitraryDetail, arbitraryError, type CauseOptions } from "./internal/testing/arbitraries.js"
export { assertFailure, assertResponse, type Expected } from "./internal/testing/assertions.js"
export { checkFormat, type FormatCheck } from "./internal/testing/formatLaws.js"
