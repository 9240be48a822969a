// What to say when one of Effect's filters or transformations refuses a value.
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

// The messages of Effect's own transformations quote the value, and no annotation marks them as Effect's. So they are
// known by what they say of their input or in their message. A test holds this against each schema that Effect exports.
const results =
  "(JSON|a (number|bigint|boolean|Date|Duration|BigDecimal|URL|Uint8Array|UTF-8 string|string|(DateTime|TimeZone)[.\\w]*))"

const builtInInput = new RegExp(
  `be (decoded|parsed) into ${results}$|^a string that will be (trimmed|split|converted to .+)$`
)

const builtInMessage = new RegExp(
  `^Unable to ((de|en)code .* into ${results}($|\\. )|retrieve the first element of an empty array$)|\\$: no match for "`,
  "s"
)

/** Whether a transformation is one of Effect's. The old `@effect/schema` package describes fewer of its inputs. */
export const isBuiltIn = (ast: AST.Transformation): boolean =>
  builtInInput.test(asText(descriptionOf(ast.from)) ?? "") ||
  /^(Uint8Array|String)From(Base64|Hex)/.test(asText(identifierOf(ast)) ?? "")

export const isBuiltInMessage = (message: string): boolean => builtInMessage.test(message)

/** The verdicts for Effect's transformations, by the identifier of the transformation or of its result. */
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

const isJson = (ast: AST.Transformation): boolean =>
  builtInOf(ast)?.name === "ParseJson" ||
  identifierOf(ast.from) === "JsonString" ||
  descriptionOf(ast.from) === "a string to be decoded into JSON"

/** A transformation with the same type on both sides is a check, such as `filterEffect`, and gets `ofCheck`. */
const verdictByTypes = (ast: AST.Transformation, ofCheck: Verdict): Verdict => {
  const [from, to] = [AST.typeAST(ast.from), ast.to].map((side) => mismatchOf(shapeOf(side)).expected?.types[0])
  if (from === to) return ofCheck
  return to === "number" || to === "integer" || to === "boolean" ? unreadableAs(to) : invalidFormat
}

const builtInVerdict = cached((ast: AST.Transformation): Verdict =>
  isJson(ast) ? mustBe("invalid_format", "valid JSON") : (wantedBy(ast) ?? verdictByTypes(ast, invalidFormat))
)

const ownVerdict = cached((ast: AST.Transformation): Verdict =>
  verdictByTypes(ast, describedAs(invalidValue, asText(descriptionOf(ast))))
)

/** `message` is that of the issue, which is the user's unless the transformation is Effect's. */
export const transformationVerdict = (ast: AST.Transformation, message: string | undefined): Verdict => {
  if (isJson(ast) || isBuiltIn(ast) || isBuiltInMessage(message ?? "")) return builtInVerdict(ast)
  return message ? withMessage(invalidValue, message) : ownVerdict(ast)
}
