import { type Detail, toDetail } from "../detail.js"
import { formatPath, type Path } from "../fieldPath.js"
import { withoutRedacted } from "./redaction.js"
import type { Shape } from "./shape.js"
import type { Verdict } from "./verdict.js"

export { required } from "./verdict.js"

/** One validation failure, whichever validator found it. */
export interface Finding extends Verdict {
  readonly path: Path
  /** The rejected value, Redacted fields and all. */
  readonly received?: unknown
  /** The whole schema, which says where those fields are. */
  readonly schema?: Shape | undefined
}

/** Options for making details from a validator's failure. */
export interface ValidationOptions {
  /** The `domain` of each detail. */
  readonly domain?: string | undefined
  /** Adds the rejected value as `meta.received`, without its Redacted fields. Off by default: it may be a password. */
  readonly echoValues?: boolean | undefined
  /** Adds the broken rule to `meta`, under its JSON Schema keyword: `{ minLength: 8 }`. Off by default. */
  readonly constraints?: boolean | undefined
}

/** Gathers the first finding of each field. Those about the whole value are all kept, as each is its own rule. */
export class Findings {
  readonly list: Array<Finding> = []
  readonly #keys = new Set<string>()

  constructor(
    readonly limit: number,
    readonly schema?: Shape | undefined
  ) {}

  /** Whether a walk should stop. */
  get isFull(): boolean {
    return this.list.length >= this.limit
  }

  add(path: Path, received: unknown, { code, reason, rule, expected, isOwn }: Verdict): void {
    const key = formatPath(path) || ` ${reason}`
    if (this.isFull || this.#keys.has(key)) return
    this.#keys.add(key)
    this.list.push({ code, reason, rule, expected, isOwn, path, received, schema: this.schema })
  }

  addAll(findings: ReadonlyArray<Finding>): void {
    for (const finding of findings) this.add(finding.path, finding.received, finding)
  }

  /** What a part of the walk finds, kept apart from the rest. */
  apart(walk: (findings: Findings) => void, limit = this.limit): ReadonlyArray<Finding> {
    const findings = new Findings(limit, this.schema)
    walk(findings)
    return findings.list
  }
}

/** A query parameter that is given several times arrives as an array. */
const asRepeated = (finding: Finding): Finding => {
  const { path, received, expected, isOwn, reason } = finding
  const isRepeated = path.length === 1 && Array.isArray(received) && received.length > 1
  if (!isRepeated || expected === undefined || expected.types.includes("array")) return finding
  return { ...finding, reason: isOwn ? reason : "This parameter may appear only once", rule: { maxItems: 1 } }
}

const shownValue = ({ schema, path, received }: Finding, domain: string | undefined): unknown => {
  // The headers as a whole hold the cookies and the credentials too.
  if (domain === "request.headers" && path.length === 0) return undefined
  return schema ? withoutRedacted(schema, path, received) : received
}

const metaOf = (finding: Finding, { domain, echoValues, constraints }: ValidationOptions): Detail["meta"] => {
  const received = echoValues ? shownValue(finding, domain) : undefined
  const rule = constraints ? finding.rule : undefined
  return received === undefined ? rule && { ...rule } : { ...rule, received }
}

/** A detail for each finding. Unless `mayBeTranslated` is false, it keeps the broken rule hidden for a translator. */
export const detailsOfFindings = (
  findings: ReadonlyArray<Finding>,
  options: ValidationOptions = {},
  mayBeTranslated = true
): ReadonlyArray<Detail> =>
  findings.map((each) => {
    const { domain } = options
    const finding = domain === "request.query" ? asRepeated(each) : each
    const { code, reason, rule, path } = finding
    const members = { domain, code, field: formatPath(path), reason, meta: metaOf(finding, options) }
    return toDetail(members, mayBeTranslated ? rule : undefined) ?? members
  })
