/** Compiles only if the two types are the same. */
export const same = <A, B>(
  ..._: (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? [] : [never]
) => {}

export type FailureOf<T> = T extends import("effect").Effect.Effect<unknown, infer E, unknown> ? E : never
export type TagOf<E> = E extends { readonly _tag: infer Tag } ? Tag : never
