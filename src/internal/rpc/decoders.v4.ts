// RpcServer decodes a payload with the codec that its serialization derives from the schema. Nothing inside the schema
// sees the whole input or a failure to read the bytes, so that codec gets a decoder of ours through `SchemaCompiler`.
// It never starts a call with a bad payload, which RpcServer would show to `onRequest` in place of `onInvalidRequest`.
import * as Effect from "effect/Effect"
import * as RpcSerialization from "effect/rpc/RpcSerialization"
import * as Schema from "effect/Schema"
import * as SchemaCompiler from "effect/schema/SchemaCompiler"
import type * as AST from "effect/SchemaAST"
import * as SchemaIssue from "effect/SchemaIssue"
import * as SchemaParser from "effect/SchemaParser"
import { type AnySchema, schemaOf } from "../error/errorSchemas.js"
import { beforeDeadline, type SearchBudget } from "../validation/budget.js"
import { someSchema } from "../validation/effectful.js"
import type { RefusedValue } from "../validation/search.js"
import { attempt } from "../wire/attempt.js"
import { cached, once } from "../wire/cached.js"
import { decodePayload } from "./badPayload.js"
import type { Payload } from "./payload.js"
import { answerOnce } from "./runningLayers.js"

interface Serialization {
  readonly codecFor: (schema: AnySchema) => AnySchema
  /** Turns what the codec has refused into a value and an issue that the search can go on from. */
  readonly searchable: (refused: RefusedValue, source: AnySchema, budget: SearchBudget) => Effect.Effect<RefusedValue>
}

const json: Serialization = { codecFor: Schema.toCodecJson, searchable: (refused) => Effect.succeed(refused) }

/** The same schema with each field of its structs optional, so that bytes which lack some can still be read. */
const lenient = (ast: AST.AST): AnySchema => {
  if (ast._tag === "Objects" && ast.indexSignatures.length === 0 && ast.propertySignatures.length > 0)
    return Schema.Struct(
      Object.fromEntries(ast.propertySignatures.map(({ name, type }) => [name, Schema.optionalKey(lenient(type))]))
    )
  const [item, ...others] = ast._tag === "Arrays" && ast.elements.length === 0 ? ast.rest : []
  return item !== undefined && others.length === 0 ? Schema.Array(lenient(item)) : schemaOf({ ast })
}

/**
 * The binary codec first reads the bytes into a value, and then decodes that value with the schema. If the second step
 * has failed, the search can go on from there. If the first has, there is no value and no check has run, so the bytes
 * are read as far as they can be, and that value is decoded.
 */
const binary = (fingerprintPayloads: boolean): Serialization => {
  const layer = RpcSerialization.layerSchemaBinary({ fingerprintPayloads })
  const codecFor = Effect.runSync(Effect.provide(RpcSerialization.RpcSerialization, layer)).codecFor
  const readerOf = (schema: AnySchema) => SchemaParser.decodeUnknownEffect(codecFor(schema))
  const readersOf = cached((source: AnySchema) => {
    const encoded = schemaOf(Schema.toEncoded(source))
    // With fingerprints, bytes can be read only with the very layout that they were written with.
    return { whole: readerOf(encoded), partial: readerOf(fingerprintPayloads ? encoded : lenient(encoded.ast)) }
  })
  const searchable: Serialization["searchable"] = (refused, source, budget) => {
    const { value: bytes, parseOptions } = refused
    const firstIssueOnly = { ...refused, value: undefined }
    if (budget.fields <= 0 || budget.steps <= 0) return Effect.succeed(firstIssueOnly)
    const again = Effect.gen(function* () {
      const { whole, partial } = readersOf(source)
      if (yield* Effect.isSuccess(whole(bytes, { disableChecks: true }))) return refused
      const value = yield* partial(bytes, { disableChecks: true })
      const decoded = yield* beforeDeadline(
        Effect.flip(SchemaParser.decodeUnknownEffect(source)(value, parseOptions)),
        budget
      )
      return decoded ? { schema: source, value, issue: yield* decoded, parseOptions } : firstIssueOnly
    })
    return Effect.catchCause(again, () => Effect.succeed(firstIssueOnly))
  }
  return { codecFor, searchable }
}

const binaries = /* @__PURE__ */ once(() => ({ plain: binary(false), fingerprinted: binary(true) }))

const maxRecursionPoints = 6

/**
 * `layoutFingerprint` in SchemaBinary follows every path through a recursive schema, so its work grows with the factorial
 * of the places that can lead back. Twelve of them would hold up the start for an hour, whichever serialization is used.
 */
const isSlowToFingerprint = (root: AST.AST): boolean => {
  const points = new Set<AST.AST>()
  return someSchema(root, (ast) => {
    if (ast._tag === "Suspend") points.add(ast.thunk())
    if (ast._tag === "Union" && ast.types.some(({ _tag }) => _tag === "Suspend")) points.add(ast)
    return points.size > maxRecursionPoints
  })
}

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
            refusedWith: (issue, budget) => searchable({ schema: codec(), value, issue, parseOptions }, source, budget),
            crashIssue: () => new SchemaIssue.InvalidValue({ message: "A check has crashed" }),
            // RpcServer drops a notification that it cannot decode.
            reportCrash: (payload) => answerOnce(tag, payload)
          })
  })
}

export const installDecoders = (payload: Payload): void => {
  const { plain, fingerprinted } = binaries()
  // A schema need not have a codec in a serialization that it is not served with.
  attempt(() => install(json, payload))
  attempt(() => install(plain, payload))
  attempt(() => isSlowToFingerprint(payload.source.ast) || install(fingerprinted, payload))
}
