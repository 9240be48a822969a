/**
 * One ready class for each kind in the catalog.
 *
 * @module
 */
export * from "./internal/error/ready.js"
