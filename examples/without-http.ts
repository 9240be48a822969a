// The library without a server: a worker that takes stock counts from a queue and stores them.
import { Console, Data, Effect, Schema } from "effect"
import { ApiError, Detail, Errors } from "effect-errdetail"

// The store knows nothing of the library. It is busy at its first call, and has no shelf for coffee.
class StoreBusy extends Data.TaggedError("StoreBusy")<{ message: string }> {}
class NoShelf extends Data.TaggedError("NoShelf")<{ sku: string }> {}

let calls = 0
const store = (sku: string, count: number) =>
  Effect.gen(function* () {
    if (calls++ === 0) return yield* new StoreBusy({ message: "db-7 is restarting" })
    if (sku === "coffee") return yield* new NoShelf({ sku })
    return `${count} ${sku}`
  })

const Row = Schema.Struct({ sku: Schema.NonEmptyString, count: Schema.Int.pipe(Schema.positive()) })

const checkRow = (row: unknown) =>
  Schema.decodeUnknown(Row, { errors: "all" })(row).pipe(
    ApiError.mapTags({ ParseError: (error) => new Errors.InvalidArgument({ details: Detail.fromParseError(error) }) })
  )

const saveRow = ({ sku, count }: typeof Row.Type) =>
  store(sku, count).pipe(
    ApiError.mapTags({ StoreBusy: Errors.Unavailable, NoShelf: () => new Errors.NotFound(`No shelf holds ${sku}`) }),
    ApiError.retry({ baseDelay: "10 millis" }),
    // A row that cannot be saved does not stop the others, and its outcome is safe to show.
    ApiError.outcome
  )

/** Saves nothing unless every row is well-formed. */
const importRows = (input: ReadonlyArray<unknown>) =>
  Effect.gen(function* () {
    const rows = yield* ApiError.validate(input.map(checkRow), { paths: true }).pipe(ApiError.at("rows"))
    const outcomes = yield* Effect.forEach(rows, saveRow)
    return outcomes.map((outcome) => (outcome.ok ? `Stored ${outcome.value}` : outcome.error.message))
  })

const queue = Object.entries({
  "monday.csv": [{ sku: "", count: 0 }, { sku: "tea", count: 2 }, { count: 1 }],
  "tuesday.csv": [
    { sku: "tea", count: 2 },
    { sku: "coffee", count: 1 }
  ]
})

const worker = Effect.forEach(queue, ([file, input]) =>
  importRows(input).pipe(
    ApiError.withContext(`importing ${file}`),
    ApiError.logFailure,
    ApiError.catchKind("InvalidArgument", ({ details }) =>
      Effect.succeed(details.map(({ field, reason }) => `${field}: ${reason}`))
    ),
    Effect.flatMap((report) => Console.log([file, ...report].join("\n  ")))
  )
)

await Effect.runPromise(worker)
