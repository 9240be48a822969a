// What the examples in doc comments take for granted. test/package/hoverExamples.js appends the version's file and them.
// oxlint-disable no-unused-vars
import { it } from "@effect/vitest"
import { Data, Effect, Layer, Schema } from "effect"
import { ApiError, Detail, Errors, Format, HttpErrors, Wire } from "effect-errdetail"
import { fieldErrors, formErrors, readError } from "effect-errdetail/plain"
import { RpcErrors } from "effect-errdetail/rpc"
import { SqlErrors } from "effect-errdetail/sql"
import {
  arbitraryError,
  assertFailure,
  assertResponse,
  checkApi,
  checkFormat,
  expectFailure
} from "effect-errdetail/testing"
import { z } from "zod"

class EmailTaken extends ApiError.define<EmailTaken>()("EmailTaken", {
  kind: "AlreadyExists",
  fields: { email: Schema.String }
}) {}
class UserNotFound extends ApiError.define<UserNotFound>()("UserNotFound", { kind: "NotFound" }) {}
class NoInvoice extends ApiError.define<NoInvoice>()("NoInvoice", {
  kind: "NotFound",
  fields: { id: Schema.String }
}) {}
class RateLimit extends ApiError.define<RateLimit>()("RateLimit", { kind: "ResourceExhausted" }) {}
class NoRow extends Data.TaggedError("NoRow")<{ id: string }> {}
class StoreDown extends Data.TaggedError("StoreDown") {}

const Email = Schema.String
const User = Schema.Struct({ email: Email })
const NewUser = User
const Order = Schema.Struct({ sku: Schema.String })
const SignUp = z.object({ email: z.string() })

type User = typeof User.Type
type Order = typeof Order.Type

declare const id: string, orderId: string, email: string, body: string
declare const age: number, index: number, status: number
declare const input: unknown
declare const headers: Record<string, string>
declare const error: EmailTaken
declare const job: { id: string }
declare const guest: User, user: User
declare const line: Order, orders: ReadonlyArray<Order>
declare const myFormat: Format.Format
declare const request: Request
declare const handler: (request: Request) => Promise<Response>

declare const findUser: (id: string) => Effect.Effect<User, UserNotFound>
declare const currentUser: Effect.Effect<User, Errors.ExpiredToken>
declare const register: (input: unknown) => Effect.Effect<User, EmailTaken>
declare const addUser: (user: User) => Effect.Effect<void, SqlError>
declare const placeOrder: (order: Order) => Effect.Effect<Order, SqlError>
declare const totals: Effect.Effect<number, SqlError>, latestOrders: Effect.Effect<Array<Order>, SqlError>
declare const invoice: (job: { id: string }) => Effect.Effect<void, StoreDown>
declare const loadInvoice: (id: string) => Effect.Effect<string, NoRow | StoreDown>
declare const checkEmail: (email: string) => Effect.Effect<string, Errors.InvalidFormat>
declare const checkAge: (age: number) => Effect.Effect<number, Errors.OutOfRange>
declare const checkSku: (sku: string) => Effect.Effect<string, Errors.Required>

declare const showMessages: (messages: Record<string, Array<string>>) => void
declare const showAboveForm: (messages: Array<string>) => void
declare const setError: (name: string, error: { message: string | undefined }) => void

declare const sql: SqlClient
declare const response: HttpClientResponse.HttpClientResponse
declare const UsersLive: Layer.Layer<never>, ApiLive: Layer.Layer<never>
declare const client: {
  users: { get: (request: { [Key in PathKey]: { id: string } }) => Effect.Effect<User, UserNotFound> }
  orders: { list: () => Effect.Effect<Array<Order>, Errors.Unavailable> }
}
