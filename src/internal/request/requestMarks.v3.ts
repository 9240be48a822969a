// Effect 3 turns every ParseError into the same HttpApiDecodeError, so nothing says which schema of a request has
// refused it. Binding therefore gives the endpoint a mark for each: a copy of the schema whose `decodingFallback`
// reports the refusal and then fails as before. The layer supplies the listener, so that a client, which binds the API
// too, bundles no server code.
import type { HttpApiEndpoint } from "@effect/platform/HttpApiEndpoint"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { globalValue } from "effect/GlobalValue"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as AST from "effect/SchemaAST"
import { depthOf } from "../validation/depth.js"
import { shapeOf } from "../validation/shapeOf.js"

/** In the order in which HttpApiBuilder decodes them. */
const members = ["pathSchema", "payloadSchema", "headersSchema", "urlParamsSchema"] as const

/** A request schema, and its copy that the bound endpoint has. */
export interface Mark {
  readonly member: (typeof members)[number]
  readonly source: AST.AST
  readonly marked: AST.AST
}

export interface MarkedRefusal {
  readonly declaration: HttpApiEndpoint.AnyWithProps
  readonly member: Mark["member"]
  readonly value: unknown
  readonly issue: ParseResult.ParseIssue
}

/** There is one listener for all APIs, since a handler may be built from another binding than the layer's. */
export const markListener = /* @__PURE__ */ globalValue(
  "effect-errdetail/MarkListener",
  (): {
    onDecoding?: (bodyDepth: number) => void
    onRefused?: (refusal: MarkedRefusal) => Effect.Effect<never, ParseResult.ParseIssue>
  } => ({})
)

const markOf = (declaration: HttpApiEndpoint.AnyWithProps, member: Mark["member"], source: AST.AST): Mark => {
  const ownFallback = Option.getOrElse(AST.getDecodingFallbackAnnotation(source), () => ParseResult.fail)
  const fallback = (first: ParseResult.ParseIssue) =>
    ParseResult.orElse(
      ownFallback(first),
      (issue) =>
        markListener.onRefused?.({ declaration, member, value: first.actual, issue }) ?? ParseResult.fail(issue)
    )
  const annotations = { ...source.annotations, [AST.DecodingFallbackAnnotationId]: fallback }
  // Not through `AST.annotations`, which drops the identifier.
  const marked = Object.assign(Object.create(Object.getPrototypeOf(source)), source, { annotations })
  return { member, source, marked }
}

export const marksOf = (declaration: HttpApiEndpoint.AnyWithProps): ReadonlyArray<Mark> =>
  members.flatMap((member) => {
    const schema = Option.getOrUndefined<{ readonly ast: AST.AST }>(declaration[member])
    return schema ? [markOf(declaration, member, schema.ast)] : []
  })

/** `Context.Reference` caches one default value for each key, so the depth is in the key. */
const middlewareFor = (bodyDepth: number) =>
  Context.Reference<never>()(`effect-errdetail/BeforeDecoding/${bodyDepth}`, {
    defaultValue: () => Effect.sync(() => markListener.onDecoding?.(bodyDepth))
  })

const byDepth = /* @__PURE__ */ new Map<number, ReturnType<typeof middlewareFor>>()

/** The innermost middleware of an endpoint that has something to decode. As a Reference it needs no layer. */
export const beforeDecoding = (marks: ReadonlyArray<Mark>) => {
  const payload = marks.find(({ member }) => member === "payloadSchema")
  const bodyDepth = payload ? depthOf(shapeOf(payload.source)) : Infinity
  const middleware = byDepth.get(bodyDepth) ?? middlewareFor(bodyDepth)
  byDepth.set(bodyDepth, middleware)
  return middleware
}
