// The business rules. They need no database and no HTTP, so they are easy to test.
import type { Credentials, Line } from "#version/api.js"
import { ApiError, type Detail, Errors } from "#version/imports.js"
import { Effect } from "effect"
import { OutOfStock } from "./errors.js"

const invalid = (detail: Detail.Detail) => Effect.fail(new Errors.InvalidArgument({ details: [detail] }))

const checkEmail = (email: string) => {
  const badCharacter = /[^\w.+@-]/.exec(email)?.[0]
  return badCharacter === undefined && /^[^@]+@[^@]+$/.test(email)
    ? Effect.succeed(email.toLowerCase())
    : invalid({
        domain: "user.auth",
        code: "invalid_email",
        description: "email validation failed",
        field: "user.email",
        reason:
          badCharacter === undefined
            ? "an address has one @, with text on both sides"
            : `invalid character detected: "${badCharacter}"`,
        meta: { example: "ada@example.com" }
      })
}

const checkPassword = (password: string) =>
  password.length >= 8
    ? Effect.succeed(password)
    : invalid({
        domain: "user.auth",
        code: "invalid_password",
        description: "password validation failed",
        field: "user.password",
        reason: password === "" ? "password is empty" : "password has fewer than 8 characters"
      })

/** Reports everything that is wrong at once. */
export const checkCredentials = ({ email, password }: typeof Credentials.Type) =>
  ApiError.validate({ email: checkEmail(email), password: checkPassword(password) })

export interface Product {
  readonly sku: string
  readonly cents: number
  readonly stock: number
}

const priceLine =
  (products: ReadonlyArray<Product>, lines: ReadonlyArray<typeof Line.Type>) =>
  ({ sku, quantity }: typeof Line.Type, index: number) =>
    Effect.gen(function* () {
      const product = products.find((each) => each.sku === sku)
      if (product === undefined) {
        return yield* new Errors.NotFound({
          message: "No such product",
          details: [{ code: "unknown_product", field: `items[${index}].sku` }]
        })
      }
      const wanted = lines.reduce((sum, line) => sum + (line.sku === sku ? line.quantity : 0), 0)
      if (wanted > product.stock) {
        return yield* new OutOfStock({
          sku,
          available: product.stock,
          details: [{ field: `items[${index}].quantity`, reason: `Only ${product.stock} in stock` }]
        })
      }
      return product.cents * quantity
    })

const discounts = new Map([["WELCOME", 10]])

const percentOff = (code: string | undefined) => {
  const percent = code === undefined ? 0 : discounts.get(code)
  return percent === undefined
    ? Effect.fail(
        new Errors.NotFound({
          message: "No such discount",
          details: [{ code: "order_discount_not_supported", field: "discount" }]
        })
      )
    : Effect.succeed(percent)
}

/** The total in cents. Its error channel is the union of the rules': `NotFound | OutOfStock`. */
export const priceOrder = (
  products: ReadonlyArray<Product>,
  lines: ReadonlyArray<typeof Line.Type>,
  discount?: string
) =>
  ApiError.validate([ApiError.validate(lines.map(priceLine(products, lines))), percentOff(discount)]).pipe(
    Effect.map(([prices, percent]) =>
      Math.round((prices.reduce((sum, price) => sum + price, 0) * (100 - percent)) / 100)
    )
  )
