// Errors as values: making, writing, reading and composing them.
import assert from "node:assert/strict"
import createFastifyError from "@fastify/error"
import Boom from "@hapi/boom"
import { Cause, Schema } from "effect"
import { ApiError, Detail, Errors, Format, Wire } from "effect-errdetail"
import { parseError } from "effect-errdetail/plain"
import createHttpError from "http-errors"
import { assertAnswer, details, envelope } from "./answer.js"
import { compare, timed } from "./measure.js"

// A handler's stack is deeper than the ten frames that V8 records, and what a stack costs depends on that.
const deepInStack = (run, depth = 10) => (depth === 0 ? run() : deepInStack(run, depth - 1) + 0)

const respond = (status, error) => ({ status, body: JSON.stringify(envelope(error.details, status)) })

export const create = async () => {
  const FastifyError = createFastifyError("INVALID_ARGUMENT", "Bad Request", 400)
  class Stock extends Schema.TaggedError()("Stock", { message: Schema.String, details: Schema.Array(Detail.Detail) }) {}
  const encodeStock = Schema.encodeSync(Stock)
  class WithStack extends ApiError.define()("WithStack", { kind: "InvalidArgument", stack: true }) {}
  const peers = {
    "@fastify/error": () => {
      const error = new FastifyError()
      error.details = details()
      return respond(error.statusCode, error)
    },
    "@hapi/boom": () => {
      const error = Boom.badRequest("Bad Request", { details: details() })
      return respond(error.output.statusCode, error.data)
    },
    "http-errors": () => {
      const error = createHttpError(400, { details: details() })
      return respond(error.status, error)
    },
    "Schema.TaggedError": () => respond(400, encodeStock(new Stock({ message: "Bad Request", details: details() })))
  }
  const all = {
    "JSON.stringify alone": () => respond(400, { details: details() }),
    ours: () => Wire.encode(new Errors.InvalidArgument({ details: details() })),
    "ours, with a stack": () => Wire.encode(new WithStack({ details: details() })),
    ...peers
  }
  for (const [name, operation] of Object.entries(all)) assertAnswer(name, operation())
  const ratio = await compare(
    "Create a 400 with two details and serialise it",
    Object.fromEntries(
      Object.entries(all).map(([name, operation]) => [name, () => deepInStack(timed(operation, 10_000))])
    ),
    { rounds: 21 }
  )
  for (const peer of Object.keys(peers)) ratio(peer, "ours", "3 or more")
  ratio("ours", "JSON.stringify alone", "1.6 or less")
}

export const read = async () => {
  const error = new Errors.InvalidArgument({ details: details() })
  const [response, problem] = [Wire.encode(error), Wire.encode(error, { format: Format.problem() })]
  for (const read of [Wire.decode(response), Wire.decode(problem), parseError(response)])
    assert.deepEqual(read.details, details())
  await compare("Read that 400", {
    "JSON.parse alone": timed(() => JSON.parse(response.body), 5000),
    "Wire.decode": timed(() => Wire.decode(response), 5000),
    "Wire.decode, problem": timed(() => Wire.decode(problem), 5000),
    parseError: timed(() => parseError(response), 5000)
  })
}

export const scale = async () => {
  const list = (size, make) => Array.from({ length: size }, (_, index) => make(index))
  const detail = (index) => ({ code: "required", field: `items[${index}]` })
  const unlimited = { limits: { maxDetails: Infinity, maxBodyBytes: Infinity } }
  const cases = {
    "detail written": (size) => {
      const details = list(size, detail)
      return () => Wire.encode(new Errors.InvalidArgument({ details }), unlimited)
    },
    "failure in a Cause": (size) => {
      const cause = list(size, (index) => Cause.fail(new Errors.InvalidArgument({ details: [detail(index)] }))).reduce(
        (left, right) => Cause.parallel(left, right)
      )
      return () => Wire.encode(ApiError.fromCause(cause), unlimited)
    },
    wrap: (size) => () =>
      Wire.encode(
        list(size, detail).reduce(
          (error, each) => ApiError.wrap(error, "context", [each]),
          new Errors.InvalidArgument()
        ),
        unlimited
      )
  }
  for (const [name, prepare] of Object.entries(cases)) {
    const contenders = [10, 100, 1000, 10_000].map((size) => {
      const operation = prepare(size)
      assert.equal(JSON.parse(operation().body).error.details.length, size)
      const sample = timed(operation, 20_000 / size)
      return [size, () => sample() / size]
    })
    await compare(`For each ${name}, by how many there are`, Object.fromEntries(contenders), { rounds: 7, warmUp: 1 })
  }
}
