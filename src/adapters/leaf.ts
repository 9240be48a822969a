/** One end of a Cause, in the same shape for both Effect versions. */
export type Leaf =
  | { readonly _tag: "Fail" | "Die"; readonly value: unknown; readonly original?: unknown }
  | { readonly _tag: "Interrupt"; readonly value?: undefined; readonly byClient: boolean; readonly original?: unknown }
