export const requestIdHeader = "x-request-id"

/** 1 to 128 visible ASCII characters: safe in a header, a body and a log line. */
export const isSaneRequestId = (u: unknown): u is string => typeof u === "string" && /^[!-~]{1,128}$/.test(u)
