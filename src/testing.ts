/**
 * Checkers for an API and for a format, arbitraries and assertions. None of it is tied to a test runner.
 *
 * @module
 */
export type { Generated } from "./internal/testing/fastCheck.js"
export { arbitraryCause, arbitraryDetail, arbitraryError, type CauseOptions } from "./internal/testing/arbitraries.js"
export { assertFailure, assertResponse, type Expected, expectFailure } from "./internal/testing/assertions.js"
export { type ApiCheck, checkApi } from "./internal/testing/checkApi/checkApi.js"
export type { ApiReport, Check, EndpointReport, Finding } from "./internal/testing/checkApi/report.js"
export { checkFormat, type FormatCheck } from "./internal/testing/formatLaws.js"
