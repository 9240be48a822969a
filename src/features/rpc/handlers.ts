// Before Effect 4.1 the server calls a handler outside all middleware, and would send what it throws.
import * as Effect from "effect/Effect"

type Handler = (...args: ReadonlyArray<unknown>) => unknown

const dying =
  (handler: Handler): Handler =>
  (...args) => {
    try {
      return handler(...args)
    } catch (defect) {
      return Effect.die(defect)
    }
  }

const mapBuilt = <A>(build: unknown, f: (built: never) => A) =>
  Effect.isEffect(build) ? Effect.map(build as Effect.Effect<never>, f) : f(build as never)

/** Changes the methods of a new group that take handlers. Each version has its own name for the one that gives a Context. */
export const catchThrows = (
  group: { readonly requests: ReadonlyMap<string, unknown>; add(): object },
  toHandlers: string
): void => {
  // `toLayer` of a copy calls the copy's own method, so no handler is wrapped twice.
  const plain = group.add()
  const call = (name: string, ...args: ReadonlyArray<unknown>) => Reflect.apply(Reflect.get(plain, name), plain, args)
  const allDying = (handlers: Readonly<Record<string, Handler>>) =>
    Object.fromEntries(
      [...group.requests.keys()].flatMap((tag) => (handlers[tag] ? [[tag, dying(handlers[tag])]] : []))
    )
  Object.assign(group, {
    [toHandlers]: (build: unknown) => call(toHandlers, mapBuilt(build, allDying)),
    toLayer: (build: unknown) => call("toLayer", mapBuilt(build, allDying)),
    toLayerHandler: (tag: string, build: unknown) => call("toLayerHandler", tag, mapBuilt(build, dying))
  })
}
