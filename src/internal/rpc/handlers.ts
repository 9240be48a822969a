// RpcServer calls a handler's function before all middleware. Before Effect 4.1 it would send what that throws.
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { GuardedTags, isBadPayload } from "./badPayload.js"

type Handler = (...args: ReadonlyArray<unknown>) => unknown

const guarded =
  (handler: Handler): Handler =>
  (...args) => {
    // Our middleware answers it, and runs no handler's effect.
    if (isBadPayload(args[0])) return Effect.die("The payload of the call was not decoded")
    try {
      return handler(...args)
    } catch (defect) {
      return Effect.die(defect)
    }
  }

/** The effect that builds handlers is the user's, and what it decodes is not a call's payload. */
const mapBuilt = <A>(build: unknown, f: (built: never) => A) =>
  Effect.isEffect(build)
    ? Effect.map(Effect.provideService(build as Effect.Effect<never>, GuardedTags, new Set()), f)
    : f(build as never)

/** Changes a new group's methods that take handlers. `toHandlers` names this version's one that gives a Context. */
export const guardHandlers = (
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
