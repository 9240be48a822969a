import { Effect } from "effect"
import { Errors } from "effect-errdetail"
import { expectFailure } from "effect-errdetail/testing"
import fc from "fast-check"
import { expect, it } from "vitest"
import { OutOfStock } from "./errors.js"
import { priceOrder } from "./rules.js"

const products = [
  { sku: "tea", cents: 450, stock: 10 },
  { sku: "teapot", cents: 2900, stock: 3 }
]

const lines = fc.array(
  fc.record({ sku: fc.constantFrom("tea", "teapot", "coffee"), quantity: fc.integer({ min: 1, max: 6 }) }),
  { minLength: 1, maxLength: 5 }
)

const isPricedOrRefused = (items) =>
  Effect.gen(function* () {
    const productOf = (sku) => products.find((product) => product.sku === sku)
    const wanted = (sku) => items.filter((line) => line.sku === sku).reduce((sum, line) => sum + line.quantity, 0)
    const fieldsWhere = (isBad, name) =>
      items.flatMap(({ sku }, index) => (isBad(sku) ? [{ field: `items[${index}].${name}` }] : []))
    const unknown = fieldsWhere((sku) => !productOf(sku), "sku")
    const short = fieldsWhere((sku) => wanted(sku) > productOf(sku)?.stock, "quantity")

    const priced = priceOrder(products, items)
    if (unknown.length > 0) yield* expectFailure(priced, Errors.NotFound, { details: unknown })
    else if (short.length > 0) yield* expectFailure(priced, OutOfStock, { details: short })
    else expect(yield* priced).toBe(products.reduce((sum, { sku, cents }) => sum + cents * wanted(sku), 0))
  }).pipe(Effect.runPromise)

it("an order is priced, or refused with every line of its gravest fault", () =>
  fc.assert(fc.asyncProperty(lines, isPricedOrRefused), { seed: 1 }))
