// What to say when one of Effect's filters or transformations refuses a value.
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { cached } from "../wire/cached.js"
import { asObject, asText } from "../wire/json.js"
import { builtInOf, descriptionOf, identifierOf, jsonSchemaOf } from "./annotations.js"
import { type Keywords, ruleOf } from "./rule.js"
import { mismatchOf } from "./shape.js"
import { shapeOf } from "./shapeOf.js"
import {
  broken,
  codeOfFilter,
  describedAs,
  invalidFormat,
  invalidValue,
  mustBe,
  unreadableAs,
  type Verdict,
  withMessage
} from "./verdict.js"

/** The filters of dates and bigints have no JSON Schema, and keep their bounds as `min` and `max`. */
const keywordsOfBuiltIn = (name: string, parameters: unknown): Keywords => {
  if (name === "ValidDate") return { format: "date-time" }
  const { min, max } = asObject(parameters) ?? {}
  return /Than(?!OrEqual)/.test(name)
    ? { exclusiveMinimum: min, exclusiveMaximum: max }
    : { minimum: min, maximum: max }
}

export const filterVerdict = cached((ast: AST.Refinement): Verdict => {
  const { name = "", parameters } = builtInOf(ast) ?? {}
  if (name === "Finite" || name === "NonNaN" || name === "JsonNumber") return unreadableAs("number")
  const keywords = asObject(jsonSchemaOf(ast))
  const rule = ruleOf(keywords ?? keywordsOfBuiltIn(name, parameters))
  const description = asText(descriptionOf(ast))
  // Effect describes its filters as "a trimmed string", which reads better than the pattern behind them.
  const described =
    name && description && /^(an?|\w+ \w+ with) /.test(description)
      ? mustBe(codeOfFilter(name), description, rule)
      : undefined
  const constraint = broken(keywords ?? {})
  const isPlainPattern = name === "Pattern" || name === "UUID" || constraint?.code !== "invalid_format"
  const verdict = (isPlainPattern ? (constraint ?? described) : (described ?? constraint)) ?? { ...invalidValue, rule }
  // On any other filter of Effect's, a description of the user's documents the field and not the rule.
  const isUsers = name === "" || (name === "Pattern" && !description?.startsWith("a string matching the pattern"))
  return isUsers ? describedAs(verdict, description) : verdict
})

const decoderSource = (ast: AST.AST): string | undefined =>
  ast._tag === "Transformation" && ast.transformation._tag === "FinalTransformation"
    ? String(ast.transformation.decode)
    : undefined

let builtInDecoders: ReadonlySet<string | undefined> | undefined

/**
 * Whether a transformation is one of Effect's, whose messages quote the value. No annotation says so, and several
 * come from factories, so the function that decodes is what tells: all that a factory makes have the same source.
 */
const isBuiltIn = (ast: AST.Transformation): boolean => {
  // The functions of another copy, or of the old package, cannot be compared with ours.
  if (Object.getPrototypeOf(ast) !== AST.Transformation.prototype)
    return (
      /be (decoded|parsed) into/.test(asText(descriptionOf(ast.from)) ?? "") ||
      /From(Base64|Hex)/.test(`${identifierOf(ast)}`)
    )
  builtInDecoders ??= new Set(
    [
      Schema.NumberFromString,
      Schema.BigInt,
      Schema.BigIntFromNumber,
      Schema.BigDecimal,
      Schema.URL,
      Schema.Uint8ArrayFromBase64,
      Schema.StringFromBase64,
      Schema.StringFromUriComponent,
      Schema.DateTimeUtc,
      Schema.DateTimeUtcFromNumber,
      Schema.DateTimeUtcFromDate,
      Schema.DateTimeZoned,
      Schema.TimeZone,
      Schema.TimeZoneNamed,
      Schema.TemplateLiteralParser(Schema.String),
      Schema.headOrElse(Schema.Array(Schema.String))
    ].map((schema) => decoderSource(schema.ast))
  )
  return builtInDecoders.has(decoderSource(ast))
}

/** What Effect's transformations want, by the start of their identifiers or of what they give. */
const wanted: ReadonlyArray<readonly [RegExp, () => Verdict]> = [
  [/^DateTimeUtcFrom(Number|Date)/, () => mustBe("invalid_format", "a valid date and time")],
  [/^DateTimeUtc/, () => mustBe("invalid_format", "a valid date and time", { format: "date-time" })],
  [/^DateTimeZoned/, () => mustBe("invalid_format", "a valid date and time with a time zone")],
  [/^TimeZone/, () => mustBe("invalid_format", "a valid time zone")],
  [/^URL/, () => mustBe("invalid_format", "a valid URL", { format: "uri" })],
  [/^BigDecimal/, () => mustBe("invalid_format", "a decimal number")],
  [/FromBase64Url$/, () => mustBe("invalid_format", "in URL-safe Base64")],
  [/FromBase64$/, () => mustBe("invalid_format", "in Base64")],
  [/FromHex$/, () => mustBe("invalid_format", "in hexadecimal")],
  [/FromUriComponent$/, () => mustBe("invalid_format", "percent-encoded")]
]

/** An annotation of the user's drops the identifier of a transformation, but not that of its result. */
const wantedBy = (ast: AST.Transformation): Verdict | undefined => {
  const names = [ast, ast.to].map((each) => asText(identifierOf(each)) ?? "")
  return wanted.find(([pattern]) => names.some((name) => pattern.test(name)))?.[1]()
}

const verdictsOf = cached((ast: AST.Transformation): { readonly ours: Verdict; readonly isBuiltIn: boolean } => {
  const isJson = builtInOf(ast)?.name === "ParseJson" || identifierOf(ast.from) === "JsonString"
  if (isJson || decoderSource(ast) === decoderSource(Schema.parseJson().ast))
    return { ours: mustBe("invalid_format", "valid JSON"), isBuiltIn: true }
  const [from, to] = [AST.typeAST(ast.from), ast.to].map((side) => mismatchOf(shapeOf(side)).expected?.types[0])
  const builtIn = isBuiltIn(ast)
  const named = builtIn ? wantedBy(ast) : undefined
  if (named) return { ours: named, isBuiltIn: true }
  // With the same type on both sides it is a check, such as `filterEffect`.
  if (from === to)
    return { ours: builtIn ? invalidFormat : describedAs(invalidValue, asText(descriptionOf(ast))), isBuiltIn: builtIn }
  const isSpelt = to === "number" || to === "integer" || to === "boolean"
  return { ours: isSpelt ? unreadableAs(to) : invalidFormat, isBuiltIn: builtIn }
})

/** `message` is that of the issue, which is the user's unless the transformation is Effect's. */
export const transformationVerdict = (ast: AST.Transformation, message: string | undefined): Verdict => {
  const { ours, isBuiltIn } = verdictsOf(ast)
  return message && !isBuiltIn ? withMessage(invalidValue, message) : ours
}
