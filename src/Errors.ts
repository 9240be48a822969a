/**
 * One ready class for each kind in the catalog.
 *
 * @module
 */
export * from "./errors/ready.js"
