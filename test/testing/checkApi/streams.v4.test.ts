// The kinds of request and response that only Effect 4 can declare.
import { Schemas } from "#harness"
import { Effect, Schema, Stream } from "effect"
import { Errors } from "effect-errdetail"
import { HttpApiSchema } from "effect/http-api"
import { expect, it } from "vitest"
import { checked, route } from "./checked.js"

const Tick = Schema.Struct({ n: Schema.Int })
const ticks = () => Stream.concat(Stream.make({ n: 1 }), Stream.never)

class Slow extends Schema.TaggedError()("Slow", { wait: Schema.Int, until: Schema.Date }) {}

it.runIf(HttpApiSchema.Upgrade && HttpApiSchema.StreamNdjson).each([{}, { adopt: true }, false])(
  "raises no alarm for streams, upgrades and responses with headers (%#)",
  async (binding) => {
    const SlowWithHeader = Slow.pipe(
      HttpApiSchema.encodeToWithHeaders(
        {
          body: Schema.Struct({ until: Schema.Date }).pipe(HttpApiSchema.status(429)),
          headers: { "x-wait": Schema.Int }
        },
        {
          decode: ({ body, headers }) => new Slow({ wait: headers["x-wait"], until: body.until }),
          encode: ({ wait, until }) => ({ body: { until }, headers: { "x-wait": wait } })
        }
      )
    )
    const drain = ({ payload }) => Effect.as(Effect.ignore(Stream.runDrain(payload)), "ok")
    const { message, warnings, statuses, endpoints } = await checked(
      [
        route("events", "GET /events", { success: Schemas.events(Tick, Errors.NotFound) }, ticks),
        route("lines", "GET /lines", { success: HttpApiSchema.StreamNdjson({ schema: Tick }) }, ticks),
        route("linesIn", "POST /lines", { payload: HttpApiSchema.StreamNdjson({ schema: Tick }) }, drain),
        route("bytesIn", "POST /bytes", { payload: HttpApiSchema.StreamUint8Array() }, drain),
        route("socket", "GET /socket", { success: HttpApiSchema.Upgrade({ protocol: "tunnel" }) }, () => {}),
        route("search", "GET /search", {
          payload: { n: Schema.Int, on: Schema.Boolean, tags: Schema.Array(Schema.String) }
        }),
        route(
          "paged",
          "GET /paged",
          { success: HttpApiSchema.WithHeaders(Schema.Array(Schema.Date), { "x-total": Schema.Int }) },
          () => HttpApiSchema.withHeaders({ body: [new Date(0)], headers: { "x-total": 1 } })
        ),
        route("slow", "GET /slow", { query: { n: Schema.Int }, errors: [SlowWithHeader] }, ({ query }) =>
          query.n < 100 ? "ok" : new Slow({ wait: 1, until: new Date(0) })
        )
      ],
      { binding, runs: 12 }
    )
    expect([message, warnings]).toEqual([undefined, [expect.stringMatching(/^main.socket: not checked/)]])
    expect(statuses.slow[429]).toBeGreaterThan(0)
    expect(endpoints.at(-1).unseen).toEqual([])
  }
)
