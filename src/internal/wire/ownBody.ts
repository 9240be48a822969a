import type { Spec } from "./spec.js"

/** The body that HttpApiBuilder gives an adopted error, as far as the reference describes it. */
export interface OwnBody {
  /** A body that is no struct is the one field `value`. */
  readonly form: "struct" | "empty" | "other"
  /** Its `_tag`, if that has one value. */
  readonly tag: string | undefined
  readonly contentType: string
}

export interface AdoptedSpec extends Spec {
  readonly ownBody: OwnBody
}

/** `undefined` for an error that is not adopted. */
export const ownBodyOf = (spec: Spec): OwnBody | undefined => (spec as Partial<AdoptedSpec>).ownBody
