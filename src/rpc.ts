/** Binds an RpcGroup: typed errors for every failed call. */
export * as RpcErrors from "./RpcErrors.js"
