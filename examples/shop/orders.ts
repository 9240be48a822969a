import { CurrentUser, type NewOrder, type Order } from "#version/api.js"
import { ApiError, SqlClient, SqlErrors } from "#version/imports.js"
import { Clock, Effect } from "effect"
import { hideSqlFailures } from "./database.js"
import { OrderNotFound, TooManyOrders } from "./errors.js"
import { priceOrder, type Product } from "./rules.js"

const ordersPerMinute = 5

/** One transaction: an order that fails at any step takes nothing from the stock. */
export const placeOrder = ({ items, discount }: typeof NewOrder.Type) =>
  Effect.gen(function* () {
    const sql = yield* SqlClient.SqlClient
    const user = yield* CurrentUser
    const now = yield* Clock.currentTimeMillis
    const recent = yield* sql<{
      placedAt: number
    }>`SELECT placedAt FROM orders WHERE user = ${user.id} AND placedAt > ${now - 60_000} ORDER BY placedAt`
    if (recent.length >= ordersPerMinute) {
      return yield* new TooManyOrders({ limit: ordersPerMinute, retryAfter: recent[0].placedAt + 60_000 - now })
    }

    const totalCents = yield* priceOrder(yield* sql<Product>`SELECT * FROM products`, items, discount)
    for (const { sku, quantity } of items)
      yield* sql`UPDATE products SET stock = stock - ${quantity} WHERE sku = ${sku}`
    const [order] = yield* sql<
      typeof Order.Type
    >`INSERT INTO orders ${sql.insert({ user: user.id, totalCents, placedAt: now })} RETURNING id, totalCents`
    return order
  }).pipe(SqlErrors.transaction, hideSqlFailures, ApiError.withContext("placing an order"))

/** Each order has its own transaction and its own answer, so one that fails does not stop the others. */
export const placeOrders = (orders: ReadonlyArray<typeof NewOrder.Type>) =>
  Effect.forEach(orders, (order) => ApiError.outcome(placeOrder(order)))

export const getOrder = (id: number) =>
  Effect.gen(function* () {
    const sql = yield* SqlClient.SqlClient
    const user = yield* CurrentUser
    const [order] = yield* sql<
      typeof Order.Type
    >`SELECT id, totalCents FROM orders WHERE id = ${id} AND user = ${user.id}`
    return order ?? (yield* new OrderNotFound({ id }))
  }).pipe(SqlErrors.readOnly, hideSqlFailures)
