// The business rules. They need no database and no HTTP, and each knows only its own value: `paths` and `at` say where
// in the request that is.
import type { Credentials, Line } from "#version/api.js"
import { ApiError, Errors } from "#version/imports.js"
import { Effect } from "effect"
import { OutOfStock } from "./errors.js"

const invalid = (code: string, reason: string) => new Errors.InvalidArgument({ details: [{ code, reason }] })

const checkEmail = (email: string) =>
  /^[\w.+-]+@[\w.-]+$/.test(email)
    ? Effect.succeed(email.toLowerCase())
    : invalid("invalid_email", "Write an address such as ada@example.com")

const checkPassword = (password: string) =>
  password.length >= 8 ? Effect.succeed(password) : invalid("invalid_password", "Use at least 8 characters")

/** Reports everything that is wrong at once. */
export const checkCredentials = ({ email, password }: typeof Credentials.Type) =>
  ApiError.validate({ email: checkEmail(email), password: checkPassword(password) }, { paths: true })

export interface Product {
  readonly sku: string
  readonly cents: number
  readonly stock: number
}

type Lines = ReadonlyArray<typeof Line.Type>

const priceLine = (products: ReadonlyArray<Product>, lines: Lines, { sku, quantity }: typeof Line.Type) =>
  Effect.gen(function* () {
    const product = products.find((each) => each.sku === sku)
    if (product === undefined) return yield* ApiError.at(new Errors.NotFound("No such product"), "sku")
    const wanted = lines.reduce((sum, line) => sum + (line.sku === sku ? line.quantity : 0), 0)
    if (wanted > product.stock) return yield* ApiError.at(new OutOfStock({ sku, available: product.stock }), "quantity")
    return product.cents * quantity
  })

const percentOff = (code: string | undefined) =>
  code === undefined || code === "WELCOME" ? Effect.succeed(code ? 10 : 0) : new Errors.NotFound("No such discount")

/** The total in cents. Its error channel is the union of the rules': `NotFound | OutOfStock`. */
export const priceOrder = (products: ReadonlyArray<Product>, lines: Lines, code?: string) =>
  Effect.gen(function* () {
    const prices = lines.map((line) => priceLine(products, lines, line))
    const checks = { items: ApiError.validate(prices, { paths: true }), discount: percentOff(code) }
    const { items, discount } = yield* ApiError.validate(checks, { paths: true })
    return Math.round((items.reduce((sum, price) => sum + price, 0) * (100 - discount)) / 100)
  })
