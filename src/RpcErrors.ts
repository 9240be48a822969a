/**
 * Binds an RpcGroup, so that each failed call gets one typed error, and nothing private leaves the server.
 *
 * @module
 */
import type * as Layer from "effect/Layer"
import { type Bind, type ErrorLayer, group as bindGroup } from "./internal/rpc/group.js"
import { layer as makeLayer } from "./internal/rpc/layer.js"
import type { Failure, LayerOptions } from "./internal/rpc/options.js"

export type { Bind, ErrorLayer, ErrorMiddleware } from "./internal/rpc/group.js"
export type { Failure, LayerOptions }

/**
 * Binds a group. The result is an ordinary RpcGroup whose calls may also fail with any class of `Errors`. Build the
 * handlers and the client from it, and serve it with {@link layer}: without that the program does not compile.
 *
 * @example
 * const UserRpcs = RpcErrors.group(RpcGroup.make(Rpc.make("get", { payload: { id: Schema.String }, success: User })))
 */
export const group: Bind = bindGroup

/**
 * Answers every failure of the bound groups that it is provided to, and logs and counts it.
 *
 * @example
 * RpcServer.layer(UserRpcs).pipe(Layer.provide([UsersLive, RpcErrors.layer()]))
 */
export const layer = (options: LayerOptions = {}): Layer.Layer<ErrorLayer> => makeLayer(options)
