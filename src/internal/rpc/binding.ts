// Binds the RPCs of a group, and keeps them bound through their builder methods.
import { hasProperty } from "effect/Predicate"
import type { DeclaredErrors } from "../error/declaredErrors.js"
import { guardHandlers } from "./handlers.js"

/** The key of the middleware that the layer provides. It doubles as the message when the layer is missing. */
export const middlewareKey = "RpcErrors.layer(): provide that layer"

const ErrorsId = Symbol.for("effect-errdetail/RpcErrors")

export const errorsOf = (rpc: object): DeclaredErrors | undefined => Reflect.get(rpc, ErrorsId)

/** What an Effect version does to bind an RPC. The result is a new one. */
export type RewriteRpc<Rpc> = (rpc: Rpc) => { readonly bound: Rpc; readonly errors: DeclaredErrors }

interface Group<Rpc> {
  readonly requests: ReadonlyMap<string, Rpc>
  add(...rpcs: ReadonlyArray<Rpc>): Group<Rpc>
}

const isGroup = <Rpc>(u: unknown): u is Group<Rpc> => hasProperty(u, "requests") && u.requests instanceof Map

/** Also those that `for…in` leaves out, as the methods of a class. */
const memberNames = (u: object | null): ReadonlyArray<string> =>
  u === null || u === Function.prototype || u === Object.prototype
    ? []
    : [...Object.getOwnPropertyNames(u), ...memberNames(Object.getPrototypeOf(u))]

const notBuilders = ["constructor", "pipe"]

/** Gives `target` the methods of `source`, with what they build bound again, so that the order of calls is free. */
const withBuildersOf = <A extends object>(target: A, source: A, rebind: (built: unknown) => unknown): A => {
  for (const name of memberNames(source)) {
    const build: unknown = Reflect.get(source, name)
    // Schemas are functions too.
    if (typeof build === "function" && !notBuilders.includes(name) && !hasProperty(build, "ast"))
      Reflect.set(target, name, (...args: ReadonlyArray<unknown>) => rebind(Reflect.apply(build, source, args)))
  }
  return target
}

const bindRpc = <Rpc extends object>(rpc: Rpc, rewrite: RewriteRpc<Rpc>): Rpc => {
  if (errorsOf(rpc) !== undefined) return rpc
  const { bound, errors } = rewrite(rpc)
  Reflect.set(bound, ErrorsId, errors)
  return withBuildersOf(bound, rpc, (built) =>
    hasProperty(built, "middlewares") ? bindRpc(built as object as Rpc, rewrite) : built
  )
}

/** `toHandlers` names the method that `toLayer` builds the handlers with. */
export const bindGroup = <Rpc extends object>(
  group: Group<Rpc>,
  rewrite: RewriteRpc<Rpc>,
  toHandlers: string
): Group<Rpc> => {
  if (!isGroup(group)) throw new Error("RpcErrors.group needs an RpcGroup, such as RpcGroup.make(Rpc.make(…)).")
  const rpcs = [...group.requests.values()]
  // An RPC that is added takes the place of the one with its tag.
  const plain = group.add(...rpcs.map((rpc) => bindRpc(rpc, rewrite)))
  guardHandlers(plain, toHandlers)
  return withBuildersOf(plain.add(), plain, (built) =>
    isGroup<Rpc>(built) ? bindGroup(built, rewrite, toHandlers) : built
  )
}
