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

/** Changes the two methods of a new group that take handlers. Each version has its own name for the one that takes all. */
export const catchThrows = (group: { readonly requests: ReadonlyMap<string, unknown> }, toHandlers: string): void => {
  const [all, one]: [Handler, Handler] = [Reflect.get(group, toHandlers), Reflect.get(group, "toLayerHandler")]
  const allDying = (handlers: Readonly<Record<string, Handler>>) =>
    Object.fromEntries(
      [...group.requests.keys()].flatMap((tag) => (handlers[tag] ? [[tag, dying(handlers[tag])]] : []))
    )
  Object.assign(group, {
    [toHandlers]: (build: unknown) => all.call(group, mapBuilt(build, allDying)),
    toLayerHandler: (tag: string, build: unknown) => one.call(group, tag, mapBuilt(build, dying))
  })
}
