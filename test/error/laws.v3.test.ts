import { describe, it } from "@effect/vitest"
import { Equal, FastCheck as fc, Schema } from "effect"
import { Errors } from "effect-errdetail"
import { arbitraryError } from "effect-errdetail/testing"
import { expect } from "vitest"
import { EmailTaken } from "../harness/support.js"
import { laws, seeded as fastCheck } from "./laws.js"

const seeded = { fastCheck }
const error = fc.oneof(arbitraryError(), arbitraryError(EmailTaken))

describe("the laws", () => {
  for (const { name, arbitraries, holds } of laws) it.effect.prop(name, arbitraries, holds, seeded)

  const Any = Schema.parseJson(Schema.Union(EmailTaken, ...Object.values(Errors)))
  it.prop(
    "Schema encode then decode gives the same error",
    [error],
    ([original]) => {
      const decoded = Schema.decodeSync(Any)(Schema.encodeSync(Any)(original))
      expect([decoded.constructor, decoded.message, { ...decoded }]).toEqual([
        original.constructor,
        original.message,
        { ...original }
      ])
      expect(Equal.equals(decoded, Schema.decodeSync(Any)(Schema.encodeSync(Any)(decoded)))).toBe(true)
    },
    seeded
  )

  it.prop(
    "a class is an arbitrary through its Schema too",
    [EmailTaken],
    ([made]) => made instanceof EmailTaken && typeof made.email === "string",
    seeded
  )
})
