/** A list that appends in constant time, so that wrapping or combining n errors takes linear time. */
export type Rope<A> = ReadonlyArray<A> | { readonly left: Rope<A>; readonly right: Rope<A> }

const isFlat = <A>(rope: Rope<A>): rope is ReadonlyArray<A> => Array.isArray(rope)

const maxFlatLength = 32

export const join = <A>(left: Rope<A>, right: Rope<A>): Rope<A> => {
  if (isFlat(right) && right.length === 0) return left
  return isFlat(left) && isFlat(right) && left.length < maxFlatLength ? left.concat(right) : { left, right }
}

export const flatten = <A>(rope: Rope<A>): ReadonlyArray<A> => {
  if (isFlat(rope)) return rope
  const items: Array<A> = []
  const pending: Array<Rope<A>> = [rope]
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (isFlat(next)) for (const item of next) items.push(item)
    else pending.push(next.right, next.left)
  }
  return items
}
