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
    ApiError.mapTags({ StoreBusy: Errors.Unavailable, NoShelf: () => new Errors.NotFound("No shelf holds this") }),
    ApiError.retry({ baseDelay: "10 millis" }),
    ApiError.at("sku")
  )

/** Saves nothing unless every row is well-formed. */
const runJob = (file: string, input: ReadonlyArray<unknown>) =>
  ApiError.validate(input.map(checkRow), { paths: true }).pipe(
    Effect.flatMap((rows) => ApiError.validate(rows.map(saveRow), { paths: true })),
    ApiError.at("rows"),
    ApiError.withContext(`importing ${file}`),
    ApiError.logFailure
  )

const queue = Object.entries({
  "monday.csv": [{ sku: "tea", count: 2 }],
  "tuesday.csv": [{ sku: "", count: 0 }, { sku: "tea", count: 2 }, { count: 1 }],
  "wednesday.csv": [{ sku: "coffee", count: 1 }]
})

// A job's outcome is safe to show to whoever sent it, and no failure stops the jobs after it.
const worker = Effect.forEach(queue, ([file, rows]) =>
  Effect.gen(function* () {
    const outcome = yield* ApiError.outcome(runJob(file, rows))
    if (outcome.ok) return yield* Console.log(`${file}: stored ${outcome.value.join(", ")}`)
    for (const { field, reason } of outcome.error.details) yield* Console.log(`${file}: ${field}: ${reason}`)
  })
)

await Effect.runPromise(worker)
