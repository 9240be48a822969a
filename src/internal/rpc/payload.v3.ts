// The schemas that answer a bad payload on Effect 3, where RpcServer writes that answer as a defect and offers no way
// to make it a failure. Our answer travels inside the defect, and a bound client takes it out again.
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { identity } from "effect/Function"
import * as ParseResult from "effect/ParseResult"
import { hasProperty } from "effect/Predicate"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { withFiber } from "../compat/fiber.js"
import { type AnySchema, around, schemaOf } from "../error/errorSchemas.js"
import { decodePayload, isServerDecoding, withAst } from "./badPayload.js"
import { answerToBadPayload, layerFor, sentenceOf } from "./runningLayers.js"

interface Declared {
  readonly _tag: string
  readonly payloadSchema: Schema.Schema.Any
  readonly middlewares: ReadonlySet<unknown>
  /** The first releases of @effect/rpc have none. */
  readonly defectSchema?: unknown
}

const issueSaying = (message: string) => new ParseResult.Type(AST.unknownKeyword, undefined, message)

/** Where an RPC has no `defectSchema`, RpcServer sends the text of the issue as it is, so the issue must say our answer. */
const answerInIssue = (tag: string, issue: ParseResult.ParseIssue): Effect.Effect<never, ParseResult.ParseIssue> =>
  withFiber((fiber) => {
    const answer = isServerDecoding(fiber, tag) ? answerToBadPayload(fiber, tag) : undefined
    return answer ? Effect.flatMap(answer, (error) => Effect.fail(issueSaying(sentenceOf(error)))) : Effect.fail(issue)
  })

/** The payload schema of a bound RPC. It decodes as the declared one does, and hands what it refuses to the layer. */
export const watchPayload = ({
  _tag: tag,
  payloadSchema: payload,
  middlewares,
  defectSchema
}: Declared): Schema.Schema.Any => {
  const { ast } = Schema.declare(
    [schemaOf(payload)],
    {
      decode: (schema) => {
        const decode = ParseResult.decodeUnknown(schema)
        return (value, parseOptions) => {
          const decoded = decodePayload({
            tag,
            decode: () => decode(value, parseOptions),
            refusedWith: (issue) => Effect.succeed({ schema, value, issue, parseOptions }),
            crashIssue: () => issueSaying("A check has crashed"),
            // RpcServer would give the BadPayload to the function of each middleware, before it runs ours.
            startCall: middlewares.size === 0 ? (refused) => layerFor(refused)?.search(refused) : undefined
          })
          return defectSchema ? decoded : ParseResult.orElse(decoded, (issue) => answerInIssue(tag, issue))
        }
      },
      encode: (schema) => ParseResult.encodeUnknown(schema)
    },
    { [AST.SurrogateAnnotationId]: payload.ast, arbitrary: identity, pretty: identity, equivalence: identity }
  )
  return withAst(payload, ast)
}

/** The member of a defect that holds the encoded answer. A client that does not know it still reads `message`. */
const answerKey = "_answer"

/** Encodes our answer in place of RpcServer's defect for a bad payload, which quotes the refused value. */
export const watchDefect = (tag: string, defect: AnySchema, errors: AnySchema): AnySchema =>
  around(defect, {
    encode: (encode) => (value, options) =>
      withFiber((fiber) => {
        const answer = answerToBadPayload(fiber, tag)
        if (answer === undefined) return encode(value, options)
        return Effect.flatMap(answer, (error) => {
          const message = sentenceOf(error)
          // A client reads the defect with the RPC's own schema, which may take nothing else.
          if (defect.ast !== Schema.Defect.ast) return encode(message, options)
          const encoded = ParseResult.encodeUnknown(errors)(error, options)
          return Effect.map(encoded, (each) => ({ message, [answerKey]: each }))
        })
      })
  })

/** On a client, turns a defect that holds our answer into a failure. `Schema.Defect` has put what was sent in `cause`. */
export const withAnswerAsFailure = (exit: unknown, errors: AnySchema): Effect.Effect<unknown> => {
  const defect = Exit.isExit(exit) && Exit.isFailure(exit) && exit.cause._tag === "Die" ? exit.cause.defect : undefined
  if (!(defect instanceof Error) || !hasProperty(defect.cause, answerKey)) return Effect.succeed(exit)
  return Effect.match(ParseResult.decodeUnknown(errors)(defect.cause[answerKey]), {
    onSuccess: Exit.fail,
    onFailure: () => exit
  })
}
