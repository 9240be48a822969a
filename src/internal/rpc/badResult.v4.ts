// RpcServer encodes a result after all middleware has run. If the result fails its schema, RpcServer keeps only the text
// that `SchemaIssue.defaultFormatter` makes of the issue, and a check's own message may quote the result in it. So the
// log gets only the paths from that text, and those sentences that the schema could have said without seeing a value.
import type * as Rpc from "effect/rpc/Rpc"
import * as RpcSchema from "effect/rpc/RpcSchema"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import * as SchemaIssue from "effect/SchemaIssue"
import { attempt } from "../wire/attempt.js"
import { cached } from "../wire/cached.js"
import type { ReadBadResult } from "./serveCall.js"

/** A `Schema.suspend` may make a new schema at each level, without end. */
const maxSchemas = 2000

const maxIssues = 20

const partsOf = (ast: AST.AST): ReadonlyArray<AST.AST> => {
  if (ast._tag === "Objects") return [...ast.propertySignatures, ...ast.indexSignatures].map(({ type }) => type)
  if (ast._tag === "Arrays") return [...ast.elements, ...ast.rest]
  if (ast._tag === "Union") return ast.types
  if (ast._tag === "Suspend") return [ast.thunk()]
  return ast._tag === "Declaration" ? ast.typeParameters : []
}

const issuesOfCheck = (check: AST.Check<unknown>): ReadonlyArray<SchemaIssue.Issue> =>
  check._tag === "Filter"
    ? [new SchemaIssue.Filter(check, new SchemaIssue.InvalidValue())]
    : check.checks.flatMap(issuesOfCheck)

/** What the schemas of an RPC's answers can say of a value that they have not seen. The longest sentence is first. */
const sentencesOf = /* @__PURE__ */ cached(({ successSchema, errorSchema }: Rpc.AnyWithProps) => {
  const success = RpcSchema.isStreamSchema(successSchema) ? successSchema.success : successSchema
  const issues: Array<SchemaIssue.Issue> = [new SchemaIssue.MissingKey(undefined)]
  const schemas = new Set([success, errorSchema].map((each) => Schema.toCodecJson(each).ast))
  for (const ast of schemas) {
    issues.push(new SchemaIssue.InvalidType(ast), ...(ast.checks ?? []).flatMap(issuesOfCheck))
    if (schemas.size < maxSchemas)
      for (const part of [...partsOf(ast), ...(ast.encoding ?? []).map(({ to }) => to)]) schemas.add(part)
  }
  const sentences = new Set(issues.map(SchemaIssue.makeFormatterDefault()))
  return [...sentences].toSorted((a, b) => b.length - a.length)
})

/** The releases of RpcServer that start the text with this also give it to the error reporters. The first ones do neither. */
const heading = /^Failed to encode response for RPC ".*?": /

/** The formatter ends each issue with a line that has its path. */
const pathLine = /\n {2}at (\[.*\])(?:\n|$)/

const withoutValues = (text: string, rpc: Rpc.AnyWithProps): string => {
  const sentences = attempt(() => sentencesOf(rpc)) ?? []
  // The pattern has a group, so the pieces are a message and a path in turn.
  const pieces = text.replace(heading, "").split(pathLine, 2 * maxIssues)
  const issues = pieces.flatMap((message, index) => {
    const path = index % 2 === 0 ? pieces[index + 1] : undefined
    const known = path && sentences.find((sentence) => message.startsWith(sentence))
    return path ? [`${known ?? "Expected a valid value"} at ${path}`] : []
  })
  return ["The result of the call fails its schema", ...new Set(issues)].join(": ")
}

/** Reads the defect that RpcServer has made of a result that it cannot encode: its text, or what a check has thrown. */
export const readBadResult: ReadBadResult = (defect, rpc) =>
  typeof defect === "string" && (heading.test(defect) || pathLine.test(defect))
    ? { defect: withoutValues(defect, rpc as Rpc.AnyWithProps), wasReported: heading.test(defect) }
    : { defect, wasReported: false }
