// The shop's contract on Effect 4. It imports nothing of the server, so a browser client can use it too.
import { Context, Schema } from "effect"
import { ApiError, Errors, HttpErrors } from "effect-errdetail/v4"
import {
  HttpApi,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpApiMiddleware,
  HttpApiSchema,
  HttpApiSecurity,
  OpenApi
} from "effect/http-api"
import { EmailTaken, OrderNotFound, OutOfStock, TooManyOrders, WrongCredentials } from "../errors.js"
import { apiOptions } from "../format.js"

export const Credentials = Schema.Struct({ email: Schema.String, password: Schema.String }).annotate({
  identifier: "Credentials"
})

export const Session = Schema.Struct({ token: Schema.String }).annotate({ identifier: "Session" })

export const Line = Schema.Struct({
  sku: Schema.String,
  quantity: Schema.Int.check(Schema.isBetween({ minimum: 1, maximum: 100 }))
}).annotate({ identifier: "Line" })

export const NewOrder = Schema.Struct({
  items: Schema.Array(Line).check(Schema.isMinLength(1), Schema.isMaxLength(50)),
  discount: Schema.optionalKey(Schema.String)
}).annotate({ identifier: "NewOrder" })

const Batch = Schema.Struct({ orders: Schema.Array(NewOrder).check(Schema.isMaxLength(10)) }).annotate({
  identifier: "Batch"
})

export const Order = Schema.Struct({ id: Schema.Int, totalCents: Schema.Int }).annotate({ identifier: "Order" })

export class CurrentUser extends Context.Service<CurrentUser, { readonly id: number }>()("CurrentUser") {}

export class Authentication extends HttpApiMiddleware.Service<Authentication, { provides: CurrentUser }>()(
  "Authentication",
  { error: [Errors.Unauthenticated, Errors.InvalidToken], security: { bearer: HttpApiSecurity.bearer } }
) {}

const Users = HttpApiGroup.make("users").add(
  HttpApiEndpoint.post("register", "/users", {
    payload: Credentials,
    success: Session.pipe(HttpApiSchema.status(201)),
    error: [EmailTaken, Errors.Unavailable]
  }),
  HttpApiEndpoint.post("signIn", "/sessions", {
    payload: Credentials,
    success: Session.pipe(HttpApiSchema.status(201)),
    error: [WrongCredentials, Errors.Unavailable]
  })
)

const Orders = HttpApiGroup.make("orders")
  .add(
    HttpApiEndpoint.post("place", "/orders", {
      payload: NewOrder,
      success: Order.pipe(HttpApiSchema.status(201)),
      error: [Errors.NotFound, OutOfStock, TooManyOrders, Errors.Unavailable]
    }),
    HttpApiEndpoint.post("placeAll", "/order-batches", {
      payload: Batch,
      success: Schema.Array(ApiError.Outcome(Order))
    }),
    HttpApiEndpoint.get("get", "/orders/:id", {
      params: { id: Schema.Int },
      success: Order,
      error: [OrderNotFound.pipe(HttpApiSchema.status(404)), Errors.Unavailable]
    })
  )
  .middleware(Authentication)

const Shop = HttpApi.make("shop").add(Users, Orders).annotate(OpenApi.Title, "Shop")

export const Api = HttpErrors.api(Shop, apiOptions)
