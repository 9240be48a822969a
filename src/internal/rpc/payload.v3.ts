// On Effect 3, RpcServer writes the answer to a bad payload as a defect, and offers no way to make it a failure.
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { identity } from "effect/Function"
import * as ParseResult from "effect/ParseResult"
import { hasProperty } from "effect/Predicate"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { withFiber } from "../compat/fiber.js"
import { type AnySchema, around, schemaOf } from "../error/errorSchemas.js"
import { decodePayload, isServerDecoding } from "./badPayload.js"
import { answerToBadPayload, sentenceOf } from "./runningLayers.js"
import { withAst } from "./schemaCopy.js"

interface Declared {
  readonly _tag: string
  readonly payloadSchema: Schema.Schema.Any
  readonly middlewares: ReadonlySet<unknown>
  /** The first releases of @effect/rpc have none. */
  readonly defectSchema?: unknown
}

const issueSaying = (message: string) => new ParseResult.Type(AST.unknownKeyword, undefined, message)

/** Without a schema for defects, RpcServer sends the text of the issue as it is. So that text must be the answer. */
const answerInIssue = (tag: string, issue: ParseResult.ParseIssue): Effect.Effect<never, ParseResult.ParseIssue> =>
  withFiber((fiber) => {
    const answer = isServerDecoding(fiber, tag) ? answerToBadPayload(fiber, tag) : undefined
    return answer ? Effect.flatMap(answer, (error) => Effect.fail(issueSaying(sentenceOf(error)))) : Effect.fail(issue)
  })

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
            // RpcServer calls the function of each middleware with the payload before it calls ours.
            mayStartCall: middlewares.size === 0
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

/** Makes a failure of an Exit whose defect holds an answer. `Schema.Defect` puts the decoded value in `cause`. */
export const withAnswerAsFailure = (exit: unknown, errors: AnySchema): Effect.Effect<unknown> => {
  const defect = Exit.isExit(exit) && Exit.isFailure(exit) && exit.cause._tag === "Die" ? exit.cause.defect : undefined
  if (!(defect instanceof Error) || !hasProperty(defect.cause, answerKey)) return Effect.succeed(exit)
  return Effect.match(ParseResult.decodeUnknown(errors)(defect.cause[answerKey]), {
    onSuccess: Exit.fail,
    onFailure: () => exit
  })
}
