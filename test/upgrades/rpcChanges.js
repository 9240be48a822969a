// Changes to what RPC relies on, in the form that changes.js describes.
const file = "test/rpc/assumptions.test.ts"

const trials = "passes the trials of the RPC layer"
const oneExitSchema = "gives one schema for an RPC's Exit"
const badPayload = "lets a bad payload be answered"
const span = "names the span of a call"

const rpc = (version, rows) =>
  rows.map(({ breaks, ...row }) => ({
    ...row,
    version,
    breaks: breaks && [file, breaks],
    holds: row.isUnsafe ? [] : [[file, "whatever Effect does"]]
  }))

/** What both versions have alike, in files of the same names. */
const alike = (module, whenMiddlewareLeaks) => [
  {
    what: "RpcServer runs the first middleware outside the others",
    module: module("RpcServer"),
    from: /(for \(const \w+ of )((?:options\.)?rpc\.middlewares)/,
    to: "$1[...$2].reverse()",
    ...whenMiddlewareLeaks
  },
  {
    what: "the builders of a group cannot be replaced",
    module: module("RpcGroup"),
    from: /(const makeProto = options => )(Object\.assign\(function \(\) \{\}, RpcGroupProto, \{[^}]*\}\))/,
    to: '$1Object.defineProperty($2, "add", { writable: false })',
    ...whenMiddlewareLeaks
  },
  {
    what: "a group adds middleware without the RPC's own builder",
    module: module("RpcGroup"),
    from: "rpc.middleware(middleware)",
    to: "Object.getPrototypeOf(rpc).middleware.call(rpc, middleware)",
    ...whenMiddlewareLeaks
  },
  {
    what: "the builders of an RPC are not enumerable",
    module: module("Rpc"),
    from: "const makeProto = ",
    to: "for (const name in Proto) Object.defineProperty(Proto, name, { enumerable: false }); $&"
  },
  {
    what: "RpcServer decodes each call of a request in a fiber of its own",
    module: module("RpcServer"),
    from: "yield* writeRequest(id, message);",
    to: "yield* Effect.flatMap((Effect.forkChild ?? Effect.fork)(Effect.suspend(() => writeRequest(id, message))), Fiber.join);",
    breaks: "in one fiber"
  },
  {
    what: "the span of a call is not named after its tag",
    module: module("RpcServer"),
    from: /(Effect\.withSpan\(effect, ).*, \{/,
    to: '$1"rpc", {',
    breaks: span
  }
]

const newExitSchemas = (module) => ({
  what: "Rpc.exitSchema makes a new schema each time",
  module: module("Rpc"),
  from: "exitSchemaCache.set(self, schema);",
  to: "",
  breaks: oneExitSchema
})

const rpc3 = (name) => `@effect/rpc/dist/esm/${name}.js`
const rpc4 = (name) => `effect/dist/rpc/${name}.js`

const onEffect3 = rpc(3, [
  ...alike(rpc3, { breaks: "a middleware that was added after binding", isUnsafe: true }),
  { ...newExitSchemas(rpc3), isUnsafe: true },
  {
    what: "RpcServer makes its own schema for an Exit",
    module: rpc3("RpcServer"),
    from: "Rpc.exitSchema(rpc)",
    to: "Rpc.exitSchema(Object.create(rpc))",
    breaks: 'leaves the call "result"',
    isUnsafe: true
  },
  {
    what: "RpcServer encodes elements outside the fiber of the call",
    module: rpc3("RpcServer"),
    from: "schemas.encodeChunk(response.values)",
    to: "Effect.runSyncExit($&)",
    breaks: 'leaves the call "element"',
    isUnsafe: true
  },
  {
    what: "toLayer does not call toHandlersContext of its own group",
    module: rpc3("RpcGroup"),
    from: "this.toHandlersContext(build)",
    to: "RpcGroupProto.toHandlersContext.call(this, build)"
  },
  {
    what: "RpcServer does not encode the defect of a bad payload",
    module: rpc3("RpcServer"),
    from: "schemas.encodeDefect, TreeFormatter",
    to: "Effect.succeed, TreeFormatter",
    breaks: badPayload
  },
  {
    what: "RpcServer decodes a payload without the context of the handlers",
    module: rpc3("RpcServer"),
    from: "Effect.provide(schemas.decode(request.payload), schemas.context)",
    to: "schemas.decode(request.payload)",
    breaks: "decodes a payload in the context of the handlers"
  }
])

const onEffect4 = rpc(4, [
  ...alike(rpc4, { breaks: trials, refuses: true }),
  newExitSchemas(rpc4),
  {
    what: "RpcServer encodes an Exit outside the fiber of the call",
    module: rpc4("RpcServer"),
    from: "encodeExit(Exit.die(defect))",
    to: "Effect.runSyncExit($&)",
    breaks: trials,
    refuses: true
  },
  {
    what: "an issue always keeps its input",
    module: "effect/dist/SchemaIssue.js",
    from: "options?.reportInput === true && ",
    to: ""
  },
  {
    what: "RpcServer has another heading for a bad result",
    module: rpc4("RpcServer"),
    from: "Failed to encode response for RPC",
    to: "Cannot answer",
    breaks: "starts its text for a bad result"
  },
  {
    what: "a serialization derives a new codec each time",
    module: rpc4("RpcServer"),
    from: "codecFor(rpc.payloadSchema)",
    to: "codecFor(rpc.payloadSchema.annotate({}))",
    breaks: badPayload
  },
  {
    what: "a span is ended again",
    module: /effect\/dist\/(internal\/effect|Tracer)\.js$/,
    from: /if \((span|this)\.status\._tag === "Ended"\) return;/g,
    to: "",
    breaks: span
  }
])

export const rpcChanges = [...onEffect3, ...onEffect4].map((row) => ({ ...row, what: `RPC: ${row.what}` }))
