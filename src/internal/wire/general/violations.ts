import type { JsonDetail } from "../detail.js"
import type { Json } from "../json.js"
import { searchDetails } from "./search.js"

/** Reads another stack's list of problems: entries, sentences, one sentence, or a map from field to any of those. */
export const readViolations = (errors: Json | undefined, status: number): ReadonlyArray<JsonDetail> =>
  searchDetails({ errors }, status)
