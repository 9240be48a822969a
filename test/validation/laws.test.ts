// The generator knows each fault that it makes, and is the same on both versions. So where the details are exactly
// those faults, each names a wrong field, no wrong field is missed, and both versions give the same codes and fields.
import { Schemas } from "#harness"
import { Detail } from "effect-errdetail"
import fc from "fast-check"
import { expect, it } from "vitest"
import { serving } from "./served.js"
import { generate, markers } from "./generated.js"

const schemas = fc.gen().map((gen) => generate((below) => gen(fc.nat, { max: below - 1 })))

const anyBelow = (below) => fc.noBias(fc.nat({ max: below - 1 }))

const faultsIn = (details) => details.map(({ field, code }) => `${field} ${code}`).sort()

it.each([
  ["as they are", (schema) => schema],
  ["as JSON", Schemas.toJson]
])("names exactly the damaged fields, and no value, for generated schemas decoded %s", (_, prepare) => {
  let refused = 0
  const law = fc.property(schemas, ({ schema, damaged }) => {
    const prepared = prepare(schema)
    for (let round = 0; round < 4; round++) {
      const { value, faults } = damaged()
      const failure = Schemas.failureOf(prepared, value)
      const details = failure ? Detail.fromParseError(failure, { constraints: true }) : []
      expect(faultsIn(details), JSON.stringify(value)).toEqual(faults)
      expect(JSON.stringify(details)).not.toMatch(markers)
      if (failure) refused++
    }
  })
  fc.assert(law, { seed: 13, numRuns: 150, endOnFailure: true })
  expect(refused).toBeGreaterThan(200)
})

it("names exactly the damaged fields, and no value, for generated schemas that are served", async () => {
  let refused = 0
  const served = fc.gen().map((gen) => generate((below) => gen(anyBelow, below), true))
  const law = fc.asyncProperty(served, async ({ schema, damaged }) => {
    const post = serving(schema)
    for (let round = 0; round < 4; round++) {
      const { value, faults } = damaged()
      const { details, text } = await post(value)
      expect(faultsIn(details), JSON.stringify(value)).toEqual(faults)
      expect(text).not.toMatch(markers)
      if (faults.length > 0) refused++
    }
  })
  await fc.assert(law, { seed: 21, numRuns: 150, endOnFailure: true })
  expect(refused).toBeGreaterThan(200)
})
