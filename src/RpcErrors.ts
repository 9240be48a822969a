/**
 * Binds an RpcGroup, so that each failed call gets one typed error, and nothing private leaves the server.
 *
 * @module
 */
import { type Bind, type ErrorLayer, group as bindGroup } from "#binding/rpcGroup.js"
import { layer as makeLayer } from "#binding/rpcLayer.js"
import type * as Layer from "effect/Layer"
import type { Failure, LayerOptions } from "./features/rpc/options.js"

export type { Bind, ErrorLayer, ErrorMiddleware } from "#binding/rpcGroup.js"
export type { Failure, LayerOptions }

/**
 * Binds a group. The result is an ordinary RpcGroup whose calls may also fail with any class of `Errors`. Build the
 * handlers and the client from it, and serve it with {@link layer}: without that the program does not compile.
 *
 * @example
 * const Users = RpcErrors.group(RpcGroup.make(Rpc.make("get", { payload: { id: Schema.String }, success: User })))
 */
export const group: Bind = bindGroup

/**
 * Answers every failure of the bound groups that it is provided to, and logs and counts it.
 *
 * @example
 * RpcServer.layer(Users).pipe(Layer.provide([UsersLive, RpcErrors.layer()]))
 */
export const layer = (options: LayerOptions = {}): Layer.Layer<ErrorLayer> => makeLayer(options)
