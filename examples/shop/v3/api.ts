// The shop's contract on Effect 3. It imports nothing of the server, so a browser client can use it too.
import {
  HttpApi,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpApiMiddleware,
  HttpApiSchema,
  HttpApiSecurity,
  OpenApi
} from "@effect/platform"
import { Context, Schema } from "effect"
import { ApiError, Errors, HttpErrors } from "effect-errdetail"
import { EmailTaken, OrderNotFound, OutOfStock, TooManyOrders, WrongCredentials } from "../errors.js"
import { apiOptions } from "../format.js"

export const Credentials = Schema.Struct({ email: Schema.String, password: Schema.String }).annotations({
  identifier: "Credentials"
})

export const Session = Schema.Struct({ token: Schema.String }).annotations({ identifier: "Session" })

export const Line = Schema.Struct({
  sku: Schema.String,
  quantity: Schema.Int.pipe(Schema.between(1, 100))
}).annotations({ identifier: "Line" })

export const NewOrder = Schema.Struct({
  items: Schema.Array(Line).pipe(Schema.minItems(1), Schema.maxItems(50)),
  discount: Schema.optional(Schema.String)
}).annotations({ identifier: "NewOrder" })

const Batch = Schema.Struct({ orders: Schema.Array(NewOrder).pipe(Schema.maxItems(10)) }).annotations({
  identifier: "Batch"
})

export const Order = Schema.Struct({ id: Schema.Int, totalCents: Schema.Int }).annotations({ identifier: "Order" })

export class CurrentUser extends Context.Tag("CurrentUser")<CurrentUser, { readonly id: number }>() {}

export class Authentication extends HttpApiMiddleware.Tag<Authentication>()("Authentication", {
  failure: Schema.Union(Errors.Unauthenticated, Errors.InvalidToken),
  provides: CurrentUser,
  security: { bearer: HttpApiSecurity.bearer }
}) {}

const Users = HttpApiGroup.make("users")
  .add(
    HttpApiEndpoint.post("register", "/users")
      .setPayload(Credentials)
      .addSuccess(Session, { status: 201 })
      .addError(Schema.Union(EmailTaken, Errors.Unavailable))
  )
  .add(
    HttpApiEndpoint.post("signIn", "/sessions")
      .setPayload(Credentials)
      .addSuccess(Session, { status: 201 })
      .addError(Schema.Union(WrongCredentials, Errors.Unavailable))
  )

const Orders = HttpApiGroup.make("orders")
  .add(
    HttpApiEndpoint.post("place", "/orders")
      .setPayload(NewOrder)
      .addSuccess(Order, { status: 201 })
      .addError(Schema.Union(Errors.NotFound, OutOfStock, TooManyOrders, Errors.Unavailable))
  )
  .add(
    HttpApiEndpoint.post("placeAll", "/order-batches")
      .setPayload(Batch)
      .addSuccess(Schema.Array(ApiError.Outcome(Order)))
  )
  .add(
    HttpApiEndpoint.get("get")`/orders/${HttpApiSchema.param("id", Schema.NumberFromString.pipe(Schema.int()))}`
      .addSuccess(Order)
      .addError(OrderNotFound, { status: 404 })
      .addError(Errors.Unavailable)
  )
  .middleware(Authentication)

const Shop = HttpApi.make("shop").add(Users).add(Orders).annotate(OpenApi.Title, "Shop")

export const Api = HttpErrors.api(Shop, apiOptions)
