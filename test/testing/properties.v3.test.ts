import { it } from "@effect/vitest"
import { Cause, Effect, FastCheck } from "effect"
import { arbitraryCause, arbitraryDetail, arbitraryError, expectFailure } from "effect-errdetail/testing"
import { expect } from "vitest"
import { EmailTaken } from "../harness/support.js"

const options = { fastCheck: { seed: 1 } }

it.effect.prop(
  "a property may end in expectFailure",
  [arbitraryError(EmailTaken)],
  ([error]) => expectFailure(Effect.fail(error), EmailTaken, { email: error.email }),
  options
)

it.effect.prop(
  "it.effect.prop takes each arbitrary, and a class",
  { cause: arbitraryCause(), detail: arbitraryDetail(), error: EmailTaken },
  ({ cause, detail, error }) =>
    Effect.succeed(Cause.isCause(cause) && Object.keys(detail).length > 0 && error.status === 409),
  options
)

it("a counterexample that is a Cause shows the fields of its errors", () => {
  const causes = arbitraryCause({ failures: arbitraryError(EmailTaken) })
  expect(() =>
    FastCheck.assert(
      FastCheck.property(causes, (cause) => !Cause.isFailure(cause)),
      { seed: 1 }
    )
  ).toThrow(/Counterexample: \[Cause\(\[Fail\(EmailTaken\(.*email: ""/)
})
