// The library without a server: checking the rows of an import, and printing what a client would be sent.
import { Console, Effect, Schema } from "effect"
import { ApiError, Detail, Errors, Format, Wire } from "effect-errdetail"

const Row = Schema.Struct({ sku: Schema.NonEmptyString, count: Schema.Int.pipe(Schema.positive()) })

const checkRow = (row: unknown, index: number) =>
  Schema.decodeUnknown(Row, { errors: "all" })(row).pipe(
    Effect.mapError(
      (error) => new Errors.InvalidArgument({ details: Detail.fromParseError(error, { domain: `row ${index + 1}` }) })
    ),
    ApiError.withContext(`checking row ${index + 1}`)
  )

const rows = [{ sku: "", count: 0 }, { sku: "tea", count: 2 }, { count: "many" }]

const program = ApiError.validate(rows.map(checkRow)).pipe(
  ApiError.withContext("importing stock.csv"),
  Effect.andThen((valid) => Console.log(`Imported ${valid.length} rows`)),
  Effect.catchTag("InvalidArgument", (error) =>
    Effect.gen(function* () {
      yield* Console.log(`For the log: ${ApiError.describe(error)}`)
      for (const { domain, field, reason } of error.details) yield* Console.log(`  ${domain}, ${field}: ${reason}`)
      yield* Console.log(`For a client: ${Wire.encode(error, { format: Format.problem() }).body}`)
    })
  )
)

Effect.runSync(program)
