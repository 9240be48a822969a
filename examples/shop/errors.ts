import { annotate, ApiError } from "#version/imports.js"
import { Schema } from "effect"

export class EmailTaken extends ApiError.define<EmailTaken>()("EmailTaken", {
  kind: "AlreadyExists",
  message: "That email is already registered",
  fields: { email: Schema.String },
  description: "An account with this email address exists.",
  remedy: "Sign in, or register with another address."
}) {}

export class WrongCredentials extends ApiError.define<WrongCredentials>()("WrongCredentials", {
  kind: "Unauthenticated",
  message: "The email or the password is wrong",
  description: "No account has this email address and password.",
  remedy: "Check both, and sign in again."
}) {}

export class OutOfStock extends ApiError.define<OutOfStock>()("OutOfStock", {
  kind: "Conflict",
  message: "There is not enough in stock",
  fields: {
    sku: Schema.String.pipe(annotate({ description: "The first product that is short.", examples: ["teapot"] })),
    available: Schema.Int.pipe(annotate({ description: "How many of it can be ordered.", examples: [1] }))
  },
  description: "The order asks for more of a product than the shop has.",
  remedy: "Order no more than is available. The details name every line that is short.",
  exampleDetails: [{ code: "OUT_OF_STOCK", field: "items[0].quantity", reason: "There is not enough in stock" }]
}) {}

export class TooManyOrders extends ApiError.define<TooManyOrders>()("TooManyOrders", {
  kind: "ResourceExhausted",
  message: "Too many orders in one minute",
  fields: { limit: Schema.Int },
  headers: { limit: "X-RateLimit-Limit" },
  description: "The caller has placed as many orders as one minute allows."
}) {}

/** An error as a service has it before it takes up this library. The option `adopt` sends it like the others. */
export class OrderNotFound extends Schema.TaggedError<OrderNotFound>()("OrderNotFound", { id: Schema.Int }) {}
