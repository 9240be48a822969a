import { findingsOfParseError } from "#internal/validation/parseIssues.js"
import { Schemas } from "#harness"
import { Schema } from "effect"
import { expect, it } from "vitest"

it("stops the walk of an issue once it has enough fields", () => {
  const Item = Schemas.union(Schema.Struct({ a: Schema.String, b: Schema.String }), Schema.Struct({ c: Schema.String }))
  let read = 0
  const counting = (item) =>
    new Proxy(item, { getOwnPropertyDescriptor: (...args) => (read++, Reflect.getOwnPropertyDescriptor(...args)) })
  const input = Array.from({ length: 1000 }, () => counting({ a: 1 }))
  const failure = Schemas.failureOf(Schema.Array(Item), input)
  read = 0
  expect(findingsOfParseError(failure, input, 3).map(({ path }) => path)).toEqual([
    [0, "a"],
    [0, "b"],
    [1, "a"]
  ])
  expect(read).toBeLessThan(100)
  expect(findingsOfParseError(failure, input)).toHaveLength(2000)
})
