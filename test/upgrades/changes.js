// Changes that a later Effect might make. run.js makes each one as Effect loads.
//
//   module, from, to   the end of a built file's path, or a pattern for several, and what to replace in its text
//   breaks             the file and a part of the title of the test of this internal, which must then fail;
//                      there is none for a change to something that the library does not rely on
//   holds              the tests that must still pass, in the same form; without a title, all in the file
//   refuses            whether the layer then refuses to start
//   isUnsafe           whether a service would leak, lose a failure or not start, so that `breaks` is the only guard;
//                      only for Effect 3's platform and RPC, whose peer ranges end at the release that is tested

import { rpcChanges } from "./rpcChanges.js"

const platform = (name) => `@effect/platform/dist/esm/${name}.js`
const effect4 = (name) => `effect/dist/${name}.js`
const builder4 = effect4("http-api/HttpApiBuilder")

const closed = {
  3: [["test/upgrades/closed.test.ts"]],
  4: [["test/upgrades/closed.test.ts"], ["test/upgrades/closed.v4.test.ts"]]
}

/** Changes to what HTTP relies on. Their `breaks` is only a title. */
const http = (version, rows) =>
  rows.map(({ breaks, ...row }) => ({
    ...row,
    version,
    breaks: breaks && [`test/compat/internals.v${version}.test.ts`, breaks],
    holds: row.isUnsafe ? [] : closed[version]
  }))

const renamed = (name) => ({ from: new RegExp(`${name}\\b`, "g"), to: `${name}2` })

const prefixesByItself = (module) => ({
  what: "a prefixed router makes a further prefix by itself",
  module,
  from: /prefixed\(prefix\) \{|this\.prefixed\(/g,
  to: (text) => (text.startsWith("this") ? "own.call(this, " : "prefixed: function own(prefix) {"),
  breaks: "asks its original"
})

const http3 = http(3, [
  {
    what: "the builder reads an API's errors from where they were declared",
    module: /platform\/dist\/esm\/HttpApi(Builder)?\.js$/,
    from: /HttpApi\.groups = |schemas, api\.errorSchema/,
    to: (text) => (text.startsWith("schemas") ? "schemas, api.made.errorSchema" : `HttpApi.made = options; ${text}`),
    breaks: "reads the members of the copy",
    isUnsafe: true
  },
  {
    what: "addHttpApi adds its routes one by one",
    module: platform("HttpLayerRouter"),
    from: "yield* router.addAll(routes);",
    to: "for (const each of routes) yield* router.add(each.method, each.path, each.handler);",
    breaks: "member addAll is called",
    isUnsafe: true
  },
  {
    what: "the builder always encodes an HttpApiDecodeError",
    module: platform("HttpApiBuilder"),
    from: "HttpApiSchema.deunionize(schemas, api.errorSchema);",
    to: "$& schemas.add(HttpApiDecodeError);",
    breaks: "encodes only the errors",
    isUnsafe: true
  },
  {
    what: "the router's asHttpEffect is renamed",
    module: platform("HttpLayerRouter"),
    ...renamed("asHttpEffect"),
    breaks: "member asHttpEffect is called",
    isUnsafe: true
  },
  prefixesByItself(platform("HttpLayerRouter")),
  {
    what: "the builder parses the text of a JSON body itself",
    module: platform("HttpApiBuilder"),
    from: "request.json",
    to: "Effect.map(request.text, JSON.parse)",
    breaks: "reads a JSON body"
  },
  {
    what: "the builder's retrieve is renamed",
    module: platform("HttpApiBuilder"),
    ...renamed("retrieve"),
    breaks: "through `retrieve`"
  },
  {
    what: "normalizeUrlParams takes its arguments in the other order",
    module: platform("HttpApiBuilder"),
    from: /(normalizeUrlParams(?: = )?)\((\w+), ([\w.]+)\)/g,
    to: "$1($3, $2)",
    breaks: "how it reads a query"
  },
  {
    what: "the message for a body over the limit is reworded",
    module: "@effect/platform-node-shared/dist/esm/internal/stream.js",
    from: /maxBytes exceeded/g,
    to: "too many bytes",
    breaks: "a body over the limit"
  },
  {
    what: "an upload is fed to its parser without pipe",
    module: "@effect/platform-node-shared/dist/esm/internal/multipart.js",
    from: "source.pipe(parser);",
    to: 'source.on("data", (chunk) => parser.write(chunk)).on("end", () => parser.end());',
    breaks: "an upload is piped"
  },
  ...[
    ["HttpServerError", "internal/httpServerError"],
    ["HttpClientError", "internal/httpClientError"],
    ["Multipart/MultipartError", "Multipart"],
    ["HttpApiSchema/AnnotationStatus", "HttpApiSchema"]
  ].map(([id, file]) => ({
    what: `the id ${id} is renamed`,
    module: platform(file),
    from: `"@effect/platform/${id}"`,
    to: `"@effect/platform/${id}2"`,
    breaks: `has the id ${id}`
  })),
  {
    what: "a client that leaves has another fiber id",
    module: platform("internal/httpServerError"),
    from: "-499",
    to: "-498",
    breaks: "a client that leaves"
  },
  {
    what: "the ids of a schema's annotations are renamed",
    module: "effect/dist/esm/SchemaAST.js",
    from: /effect\/annotation\//g,
    to: "effect/annotations/"
  },
  {
    what: "the description of a Redacted is reworded",
    module: "effect/dist/esm/Schema.js",
    from: 'description: "Redacted(<redacted>)"',
    to: 'description: "a hidden value"',
    breaks: "a Redacted says what it is"
  },
  {
    what: "the sentence for a wrong type has its value in the middle",
    module: "effect/dist/esm/ParseResult.js",
    from: /`Expected \$\{expected\}, actual (\$\{.*\})`/,
    to: "`Expected ${expected} and not $1, actual type ${typeof issue.actual}`",
    breaks: "ends with that value"
  },
  {
    what: "an HttpApiDecodeError has a short message",
    module: platform("HttpApiError"),
    from: /issues,\s+message(?=\s+\})/,
    to: "issues, message: message.slice(0, 200)",
    breaks: "makes an HttpApiDecodeError",
    isUnsafe: true
  },
  {
    what: "HttpApiDecodeError has another tag",
    module: platform("HttpApiError"),
    from: '"HttpApiDecodeError"',
    to: '"DecodeError"',
    breaks: "makes an HttpApiDecodeError",
    isUnsafe: true
  },
  {
    what: "the server asks the first leaf of a Cause for its response",
    module: platform("internal/httpServerError"),
    from: /effect = Respondable/g,
    to: "if (Cause.isEmpty(stripped)) $&",
    breaks: "asks the last leaf"
  },
  {
    what: "the server's own 500 has the text of the Cause",
    module: platform("internal/httpServerError"),
    from: /(current\.\w+), internalServerError\)/g,
    to: "$1, internalServerResponse.text(Cause.pretty(cause), { status: 500 }))",
    breaks: "response to a defect is empty"
  },
  {
    what: "a client's request has its query under another name",
    module: /platform\/dist\/esm\/internal\/httpClient(Request)?\.js$/,
    from: /(?<![/\w])urlParams\b/g,
    to: "query",
    breaks: "its query in urlParams"
  },
  {
    what: "an issue's output is renamed",
    module: "effect/dist/esm/ParseResult.js",
    from: "this.output = output",
    to: "this.accepted = output",
    breaks: "the fields that had been accepted"
  },
  {
    what: "a declaration is a new kind of schema",
    module: /effect\/dist\/esm\//,
    from: /"Declaration"/g,
    to: '"Opaque"'
  },
  {
    what: "an endpoint's payloadSchema is renamed",
    module: /platform\/dist\/esm\//,
    ...renamed("payloadSchema"),
    refuses: true
  },
  {
    what: "the id of a failure's span is renamed",
    module: "effect/dist/esm/internal/cause.js",
    ...renamed("effect/SpanAnnotation"),
    breaks: "a failure inside a span"
  }
])

const http4 = http(4, [
  {
    what: "an endpoint's errors are read from where they were declared",
    module: effect4("http-api/HttpApiEndpoint"),
    from: /new Set\(endpoint\.error\)|Object\.assign\(HttpApiEndpoint, options\)/g,
    to: (text) => (text.startsWith("new") ? "new Set(endpoint.made.error)" : text.replace(")", ", { made: options })")),
    breaks: "errors are read from the copy"
  },
  {
    what: "a middleware's member error is renamed",
    module: /http-api\/HttpApi(Endpoint|Middleware)\.js$/,
    from: /(?<=of key|self)\.error\b/g,
    to: ".errors",
    breaks: "a middleware's errors",
    refuses: true
  },
  {
    what: "an endpoint's first middleware is its outermost",
    module: builder4,
    from: "of endpoint.middlewares",
    to: "of [...endpoint.middlewares].reverse()",
    breaks: "every middleware of an endpoint",
    refuses: true
  },
  {
    what: "an endpoint's first middleware is not run",
    module: builder4,
    from: "of endpoint.middlewares",
    to: "of [...endpoint.middlewares].slice(1)",
    breaks: "every middleware of an endpoint",
    refuses: true
  },
  {
    what: "the builder adds its routes one by one",
    module: builder4,
    from: "yield* router.addAll(routes);",
    to: "for (const each of routes) yield* router.add(each.method, each.path, each.handler);",
    breaks: "member addAll is called"
  },
  {
    what: "the router's asHttpEffect is renamed",
    module: effect4("http/HttpRouter"),
    ...renamed("asHttpEffect"),
    breaks: "member asHttpEffect is called"
  },
  prefixesByItself(effect4("http/HttpRouter")),
  {
    what: "a parameter before a colon is escaped with a class of letters",
    module: effect4("http-api/internal/path"),
    from: '"(.*?)"',
    to: '"([a-z0-9]+)"',
    breaks: "escapes a path"
  },
  {
    what: "the builder decodes the bytes of a JSON body itself",
    module: builder4,
    from: "Effect.orDie(httpRequest.text), text =>",
    to: "Effect.map(Effect.orDie(httpRequest.arrayBuffer), (bytes) => new TextDecoder().decode(bytes)), text =>",
    breaks: "reads a JSON body"
  },
  {
    what: "the text of the 415 is reworded",
    module: builder4,
    from: "Unsupported content-type: ",
    to: "Cannot read ",
    breaks: "415 is known by its text"
  },
  {
    what: "the annotation of a schema with headers is renamed",
    module: /\/http-api\//,
    ...renamed("~httpApiWithHeaders"),
    breaks: "a schema with headers"
  },
  {
    what: "the annotation of a schema with headers is kept under a symbol",
    module: /\/http-api\//,
    from: /"~httpApiWithHeaders"(:?)/g,
    to: (_, colon) => (colon ? '[Symbol.for("headers")]:' : 'Symbol.for("headers")'),
    breaks: "a schema with headers"
  },
  ...["HttpServerError", "HttpClientError"].map((id) => ({
    what: `the id ${id} is renamed`,
    module: effect4(`http/${id}`),
    ...renamed(`~effect/http/${id}`),
    breaks: `has the id ${id}`
  })),
  ...["HttpApiSchemaError", "MultipartError", "RouteNotFound"].map((tag) => ({
    what: `the tag ${tag} is renamed`,
    module: /effect\/dist\/http(-api)?\//,
    from: new RegExp(`"${tag}"`, "g"),
    to: `"${tag}2"`,
    breaks: `has the tag ${tag}`
  })),
  {
    what: "the key of a client that leaves is renamed",
    module: effect4("http/HttpServerError"),
    ...renamed("HttpServerError/ClientAbort"),
    breaks: "a client that leaves"
  },
  {
    what: "the id of a Redacted is renamed",
    module: effect4("Schema"),
    ...renamed("effect/schema/Redacted"),
    breaks: "a Redacted says what it is"
  },
  {
    what: "the server asks the first leaf of a Cause for its response",
    module: effect4("http/HttpServerError"),
    from: /effect = Respondable/g,
    to: "if (failures.length === 0) $&",
    breaks: "asks the last leaf"
  },
  {
    what: "the server's own 500 has the text of the Cause",
    module: effect4("http/HttpServerError"),
    from: /(reason\.\w+), internalServerError\)/g,
    to: "$1, Response.text(Cause.pretty(cause), { status: 500 }))",
    breaks: "response to a defect is empty"
  },
  {
    what: "a client's request has its query under another name",
    module: /effect\/dist\/http\/HttpClient(Request)?\.js$/,
    from: /(?<![/\w])urlParams\b/g,
    to: "queryParams",
    breaks: "its query in urlParams"
  },
  {
    what: "the tag of an event stream is renamed",
    module: effect4("http-api/HttpApiSchema"),
    from: /"StreamSse"/g,
    to: '"StreamEvents"',
    breaks: "told apart by their tags",
    refuses: true
  },
  {
    what: "the tag of a stream of bytes is renamed",
    module: effect4("http-api/HttpApiSchema"),
    from: /"StreamUint8Array"/g,
    to: '"StreamBytes"',
    breaks: "told apart by their tags",
    refuses: true
  },
  {
    what: "the builder prefers an endpoint's last stream",
    module: builder4,
    from: /(?<=function getStreamSuccessSchema[^]*?of )endpoint\.success/,
    to: "Array.from(endpoint.success).toReversed()",
    breaks: "serves an endpoint's first stream",
    refuses: true
  },
  {
    what: "a stream of bytes is known by its mode",
    module: effect4("http-api/HttpApiSchema"),
    from: 'u._tag === "StreamUint8Array"',
    to: 'u.mode === "uint8array"',
    breaks: "serves an endpoint's first stream",
    refuses: true
  },
  {
    what: "the body of a WithHeaders is read from where it was declared",
    module: builder4,
    from: /(?<=function getStreamSuccessSchema[^]*?[?] )schema\.schema/,
    to: "schema.annotate({}).schema",
    breaks: "a stream with headers",
    refuses: true
  },
  {
    what: "the id of a stream is renamed",
    module: effect4("http-api/HttpApiSchema"),
    ...renamed("HttpApiSchema/Stream"),
    breaks: "one id and one parser"
  },
  {
    what: "the failure event is renamed",
    module: /\/http-api\//,
    from: "effect/http-api/stream/failure",
    to: "effect/failure",
    breaks: "with its failure event",
    refuses: true
  },
  {
    what: "a stream of lines ends with a line about its failure",
    module: builder4,
    from: "Stream.pipeThroughChannel(Ndjson.encode())",
    to: "Stream.catchCause((cause) => Stream.make(String(cause))), $&",
    breaks: "the failure of a stream of lines",
    refuses: true
  },
  {
    what: "the reason BodyTooLarge is renamed",
    module: /(effect\/dist\/http|platform-node\/dist)\//,
    from: /"BodyTooLarge"/g,
    to: '"TooLarge"',
    breaks: "a large body is a 413"
  },
  { what: "a declaration is a new kind of schema", module: /effect\/dist\//, from: /"Declaration"/g, to: '"Opaque"' },
  { what: "an endpoint's middlewares are renamed", module: /\/http-api\//, ...renamed("middlewares"), refuses: true },
  {
    what: "a SchemaError's sentences put the value first",
    module: effect4("SchemaIssue"),
    from: "`Expected ${expected}, got ${input}`",
    to: "`${input} is not ${expected}`"
  },
  {
    what: "every issue keeps its input",
    module: effect4("SchemaIssue"),
    from: "options?.reportInput === true && ",
    to: ""
  },
  {
    what: "one of Effect's transformations quotes the value",
    module: /effect\/dist\/Schema(Getter|Transformation)?\.js$/,
    from: /(?:message: "Invalid DateTime input"|expected: "a valid UTC DateTime string")(\s+\}, (\w+))/g,
    to: 'message: "Not a time: " + $2$1'
  },
  {
    what: "the server ends a broken stream normally",
    module: "@effect/platform-node/dist/NodeHttpServer.js",
    from: "let abort = headersSent;",
    to: "let abort = false;"
  }
])

const sqlInternals = "test/sql/internals.test.ts"

/** Changes to what SqlErrors relies on. It refuses in a transaction, and not as a layer is built. */
const sql = [
  ...[
    [3, "@effect/sql/dist/esm/internal/client.js"],
    [4, effect4("sql/SqlClient")]
  ].flatMap(([version, client]) => {
    const libsql = `@effect/sql-libsql/dist/${version === 3 ? "esm/" : ""}LibsqlClient.js`
    return [
      {
        what: "a transaction's pair is frozen",
        module: client,
        from: "[conn, id]",
        to: "Object.freeze($&)",
        breaks: "exchanges its connection"
      },
      { what: "savepoints are renamed", module: libsql, from: /effect_sql_/g, to: "level" },
      {
        what: "savepoints are not numbered",
        module: libsql,
        from: /effect_sql_\$\{id\}/g,
        to: "nested",
        breaks: "learns the names"
      },
      {
        what: "libsql's client hides its sdk",
        module: libsql,
        from: "sdk: connection.sdk",
        to: "",
        breaks: "has libsql begin"
      }
    ].map((row) => ({ ...row, version }))
  }),
  {
    version: 3,
    what: "libsql renames the key of its transaction",
    module: "@effect/sql-libsql/dist/esm/LibsqlClient.js",
    from: "LibsqlClient/LibsqlTransaction",
    to: "LibsqlClient/Transaction",
    breaks: "finds the transaction"
  },
  {
    version: 4,
    what: "an ended transaction has another sentence",
    module: effect4("sql/SqlClient"),
    from: "SqlClient: the transaction has already ended",
    to: "Too late",
    breaks: "knows an ended transaction"
  }
].map((row) => ({
  ...row,
  breaks: row.breaks && [sqlInternals, row.breaks],
  holds: [[sqlInternals, "whatever Effect does"]]
}))

export const changes = [...http3, ...http4, ...rpcChanges, ...sql]
