// Binds the RPCs of a group. Methods such as `add`, `merge` and `middleware` build a new group or RPC, which would not
// be bound, or would have a middleware outside ours. So a bound one gets methods that bind their result again.
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { hasProperty } from "effect/Predicate"
import type { DeclaredErrors } from "../error/declaredErrors.js"
import { GuardedTags, isBadPayload } from "./badPayload.js"

/** The key of the middleware that the layer provides. It doubles as the message when the layer is missing. */
export const middlewareKey = "RpcErrors.layer(): provide that layer"

const ErrorsId = Symbol.for("effect-errdetail/RpcErrors")

export const errorsOf = (rpc: object): DeclaredErrors | undefined => Reflect.get(rpc, ErrorsId)

/** Gives a bound copy of an RPC, and the errors that it declares. Each version of Effect has its own. */
export type RewriteRpc<Rpc> = (rpc: Rpc) => { readonly bound: Rpc; readonly errors: DeclaredErrors }

interface Group<Rpc> {
  readonly requests: ReadonlyMap<string, Rpc>
  add(...rpcs: ReadonlyArray<Rpc>): Group<Rpc>
}

const isGroup = <Rpc>(u: unknown): u is Group<Rpc> => hasProperty(u, "requests") && u.requests instanceof Map

/** The names of an object's own and inherited members, with those that are not enumerable, such as a class's methods. */
const memberNames = (u: object | null): ReadonlyArray<string> =>
  u === null || u === Function.prototype || u === Object.prototype
    ? []
    : [...Object.getOwnPropertyNames(u), ...memberNames(Object.getPrototypeOf(u))]

const notBuilders = ["constructor", "pipe"]

/** Gives `target` the methods of `source`, with what they build bound again, so that the order of calls is free. */
const withBuildersOf = <A extends object>(target: A, source: A, rebind: (built: unknown) => unknown): A => {
  for (const name of memberNames(source)) {
    const build: unknown = Reflect.get(source, name)
    // A schema is a function too, but it has an `ast` and builds nothing.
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

type Handler = (...args: ReadonlyArray<unknown>) => unknown

/** RpcServer calls a handler's function before all middleware. Before Effect 4.1 it would send what that throws. */
const guarded =
  (handler: Handler): Handler =>
  (...args) => {
    // Our middleware answers a bad payload, and never runs the effect that is returned here.
    if (isBadPayload(args[0])) return Effect.die("The payload of the call was not decoded")
    try {
      return handler(...args)
    } catch (defect) {
      return Effect.die(defect)
    }
  }

/** `toLayer` takes handlers or an effect that builds them. What that effect decodes is not the payload of a call. */
const mapBuilt = <A>(build: unknown, f: (built: never) => A) =>
  Effect.isEffect(build)
    ? Effect.map(Effect.provideService(build as Effect.Effect<never>, GuardedTags, new Set()), f)
    : f(build as never)

/** Makes the methods of a new group that take handlers guard each of them, and provide {@link GuardedTags}. */
const guardHandlers = (
  group: { readonly requests: ReadonlyMap<string, unknown>; add(): object },
  toHandlers: string
): void => {
  const tags = [...group.requests.keys()]
  // `toLayer` of a copy calls the copy's own method, so no handler is wrapped twice.
  const plain = group.add()
  const call = <A>(name: string, ...args: ReadonlyArray<unknown>): A =>
    Reflect.apply(Reflect.get(plain, name), plain, args)
  const allGuarded = (handlers: Readonly<Record<string, Handler>>) =>
    Object.fromEntries(tags.flatMap((tag) => (handlers[tag] ? [[tag, guarded(handlers[tag])]] : [])))
  const withTags = (layer: Layer.Layer<never>, guardedTags: ReadonlyArray<string>) =>
    Layer.provide(layer, Layer.succeed(GuardedTags, new Set(guardedTags)))
  Object.assign(group, {
    [toHandlers]: (build: unknown) =>
      Effect.provideService(
        call<Effect.Effect<unknown>>(toHandlers, mapBuilt(build, allGuarded)),
        GuardedTags,
        new Set(tags)
      ),
    toLayer: (build: unknown) => withTags(call("toLayer", mapBuilt(build, allGuarded)), tags),
    toLayerHandler: (tag: string, build: unknown) =>
      withTags(call("toLayerHandler", tag, mapBuilt(build, guarded)), [tag])
  })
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
