/**
 * A failure, a defect or an interruption in a Cause, in the same shape for both versions of Effect. `original` is the
 * node of the Cause that it was read from.
 */
export type Leaf = (
  | { readonly _tag: "Fail" | "Die"; readonly value: unknown; readonly original?: unknown }
  | { readonly _tag: "Interrupt"; readonly value?: undefined; readonly byClient: boolean; readonly original?: unknown }
) & {
  /** The leaf that this one was split from, if that held a combined error. */
  readonly splitFrom?: Leaf
}

/** The failures and the defects, all as defects. */
export const asDefects = (leaves: ReadonlyArray<Leaf>): ReadonlyArray<Leaf> =>
  leaves.filter(({ _tag }) => _tag !== "Interrupt").map(({ value }) => ({ _tag: "Die", value }))

export const isInterruption = (leaf: Leaf): boolean => leaf._tag === "Interrupt"

export const isByClient = (leaf: Leaf): boolean => leaf._tag === "Interrupt" && leaf.byClient
