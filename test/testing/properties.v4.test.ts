// `it.effect.prop` is `Arbitrary.checkEffect` of `Arbitrary.all`. It needs a newer vitest, so test/package runs it.

import { Arbitrary, Cause, Effect, Equal } from "effect"
import { arbitraryCause, arbitraryDetail, arbitraryError } from "effect-errdetail/testing"
import { expect, it } from "vitest"
import { EmailTaken } from "../harness/support.js"

const check = (arbitrary, property) => Effect.runPromise(Arbitrary.checkEffect(arbitrary, property, { seed: 1 }))
const sample = (arbitrary) => Effect.runSync(Arbitrary.sampleEffect(arbitrary, { seed: 1, count: 100 }))

it("each arbitrary is one of Effect's", async () => {
  const all = Arbitrary.all([
    arbitraryCause(),
    arbitraryDetail(),
    arbitraryError().pipe(Arbitrary.map((e) => e.status))
  ])
  expect(
    await check(
      all,
      ([cause, detail, status]) => Cause.isCause(cause) && Object.keys(detail).length > 0 && status >= 400
    )
  ).toMatchObject({ _tag: "Passed", runs: 100 })
})

it("the values vary, and a seed gives them again", () => {
  const texts = sample(arbitraryError()).map(String)
  expect(new Set(texts).size).toBeGreaterThan(70)
  expect(sample(arbitraryError()).map(String)).toEqual(texts)
})

it("a counterexample is shrunk, and shows the class, fields and details", async () => {
  const result = await check(arbitraryError(EmailTaken), (error) => error.details.length < 2)
  expect(result.shrunkInput.details).toHaveLength(2)
  expect(Arbitrary.formatCheckFailure(result)).toMatch(/Shrunk input: EmailTaken\(.*email: .*details: \[\{/)
})

it("a counterexample that is a Cause shows the fields of its errors", async () => {
  const result = await check(
    arbitraryCause({ failures: arbitraryError(EmailTaken) }),
    (cause) => !Cause.hasFails(cause)
  )
  expect(Arbitrary.formatCheckFailure(result)).toMatch(/Shrunk input: .*EmailTaken\(.*email: /)
})

it("a generated error equals its twin, which prints as ever", () => {
  for (const error of sample(arbitraryError(EmailTaken))) {
    const twin = new EmailTaken({ ...error })
    expect([Equal.equals(error, twin), String(twin)]).toEqual([true, `EmailTaken: ${error.message}`])
  }
})
