// RpcServer decodes a payload with the codec that its serialization derives from the schema. Nothing inside the schema
// sees the whole input or a failure of the binary layer, so that codec gets a decoder of ours through `SchemaCompiler`.
import * as Effect from "effect/Effect"
import * as RpcSerialization from "effect/rpc/RpcSerialization"
import * as Schema from "effect/Schema"
import * as SchemaCompiler from "effect/schema/SchemaCompiler"
import type * as AST from "effect/SchemaAST"
import * as SchemaIssue from "effect/SchemaIssue"
import * as SchemaParser from "effect/SchemaParser"
import { type AnySchema, schemaOf } from "../error/errorSchemas.js"
import type { RefusedValue } from "../validation/search.js"
import { attempt } from "../wire/attempt.js"
import { once } from "../wire/cached.js"
import { decodePayload } from "./badPayload.js"
import type { Payload } from "./payload.js"

interface Serialization {
  readonly codecFor: (schema: AnySchema) => AnySchema
  /** From what the codec has refused to what the search can go on from. */
  readonly searchable: (refused: RefusedValue, source: AnySchema) => Effect.Effect<RefusedValue>
}

const json: Serialization = { codecFor: Schema.toCodecJson, searchable: Effect.succeed }

/** Without its checks, and with each field of a struct optional. */
const lenient = (ast: AST.AST): AnySchema => {
  if (ast._tag === "Objects" && ast.indexSignatures.length === 0 && ast.propertySignatures.length > 0)
    return Schema.Struct(
      Object.fromEntries(ast.propertySignatures.map(({ name, type }) => [name, Schema.optionalKey(lenient(type))]))
    )
  const [item, ...others] = ast._tag === "Arrays" && ast.elements.length === 0 ? ast.rest : []
  return item !== undefined && others.length === 0 ? Schema.Array(lenient(item)) : schemaOf({ ast })
}

/** The search needs a value, and has bytes. They are read once more, as far as they can be, and then decoded. */
const binary = (fingerprintPayloads: boolean): Serialization => {
  const layer = RpcSerialization.layerSchemaBinary({ fingerprintPayloads })
  const codecFor = Effect.runSync(Effect.provide(RpcSerialization.RpcSerialization, layer)).codecFor
  const searchable: Serialization["searchable"] = (refused, source) => {
    const { parseOptions } = refused
    const again = Effect.gen(function* () {
      const encoded = schemaOf(Schema.toEncoded(source))
      // A fingerprint admits only the sender's own layout.
      const reader = codecFor(fingerprintPayloads ? encoded : lenient(encoded.ast))
      const value = yield* SchemaParser.decodeUnknownEffect(reader)(refused.value, { disableChecks: true })
      const issue = yield* Effect.flip(SchemaParser.decodeUnknownEffect(source)(value, parseOptions))
      return { schema: source, value, issue, parseOptions }
    })
    return Effect.catchCause(again, () => Effect.succeed({ ...refused, value: undefined }))
  }
  return { codecFor, searchable }
}

const serializations = /* @__PURE__ */ once(() => [json, binary(false), binary(true)])

const install = ({ codecFor, searchable }: Serialization, { tag, ...schemas }: Payload): void => {
  const { source, copy } = schemas as Record<"source" | "copy", AnySchema>
  const codec = once(() => codecFor(source))
  const decoder = once(() => SchemaParser.decodeUnknownEffect(codec()))
  SchemaCompiler.set(codecFor(copy).ast, {
    decodeEffect: (value, parseOptions) =>
      value === SchemaCompiler.missing
        ? Effect.succeed(value)
        : decodePayload({
            tag,
            decode: () => decoder()(value, parseOptions),
            refusedWith: (issue) => searchable({ schema: codec(), value, issue, parseOptions }, source),
            crashIssue: () => new SchemaIssue.InvalidValue({ message: "A check has crashed" }),
            // RpcServer would show it to its option `onRequest`, and no longer call `onInvalidRequest`.
            mayStartCall: false
          })
  })
}

export const installDecoders = (payload: Payload): void => {
  // A schema need not have a codec in a serialization that it is not served with.
  for (const each of serializations()) attempt(() => install(each, payload))
}
