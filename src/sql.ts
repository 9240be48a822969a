/** Transactions whose SQL failures are our errors. */
export * as SqlErrors from "./SqlErrors.js"
