// A finding is one bad field: its path and a verdict. Each validator's issues are walked into findings, and this file
// makes details of those, so the rules on repeats, long keys and echoed values hold for all validators alike.
import { type Detail, mayBeMore, toDetail } from "../wire/detail.js"
import { formatPath, type Path } from "../wire/fieldPath.js"
import { withoutRedacted } from "./redaction.js"
import type { Shape } from "./shape.js"
import type { Verdict } from "./verdict.js"

export { required } from "./verdict.js"

/** One validation failure, whichever validator found it. */
export interface Finding extends Verdict {
  readonly path: Path
  /** The path as a detail gives it, once that has been worked out. */
  readonly field?: string | undefined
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

const maxFieldLength = 2000

const lengthOf = (key: PropertyKey): number => (typeof key === "string" ? key.length : 1)

/** The caller chooses the keys of a record, and each is repeated in every detail below it. So long ones are cut. */
const fieldAt = (path: Path): string => {
  if (path.reduce((length: number, key) => length + lengthOf(key), 0) <= maxFieldLength) return formatPath(path)
  const kept = Math.max(8, Math.floor(maxFieldLength / 10 / path.length))
  return formatPath(path.map((key) => (lengthOf(key) > kept ? `${String(key).slice(0, kept)}…` : key)))
}

export const fieldOf = ({ field, path }: Finding): string => field ?? fieldAt(path)

const isSamePath = (a: Path, b: Path): boolean => a.length === b.length && a.every((key, index) => key === b[index])

export const movedTo = (finding: Finding, path: Path): Finding =>
  isSamePath(path, finding.path) ? finding : { ...finding, path, field: undefined }

type Walk = (findings: Findings) => void

/** Gathers the first finding of each field. The whole value has no field name, and keeps one for each reason. */
export class Findings {
  readonly list: Array<Finding> = []
  readonly #keys = new Set<string>()

  constructor(
    readonly limit: number,
    readonly schema?: Shape | undefined,
    /** What {@link addOnce} has found, shared with the lists that {@link apart} makes. */
    private readonly walked = new Map<object, { readonly path: Path; readonly found: ReadonlyArray<Finding> }>()
  ) {}

  /** Whether a walk should stop. */
  get isFull(): boolean {
    return this.list.length >= this.limit
  }

  add(path: Path, received: unknown, { code, reason, rule, expected, isOwn }: Verdict, field = fieldAt(path)): void {
    const key = field || ` ${reason}`
    if (this.isFull || this.#keys.has(key)) return
    this.#keys.add(key)
    this.list.push({ code, reason, rule, expected, isOwn, path, field, received, schema: this.schema })
  }

  addAll(findings: ReadonlyArray<Finding>): void {
    for (const finding of findings) this.add(finding.path, finding.received, finding, finding.field)
  }

  /** Runs a walk on a list of its own, so that its findings can be compared or moved before they are added. */
  apart(walk: Walk, limit = this.limit): ReadonlyArray<Finding> {
    const findings = new Findings(limit, this.schema, limit === this.limit ? this.walked : undefined)
    walk(findings)
    return findings.list
  }

  /** Walks an issue only once, though several members of a union may share it. */
  addOnce(issue: object, path: Path, walk: Walk): void {
    const known = this.walked.get(issue)
    const found = known && isSamePath(known.path, path) ? known.found : this.apart(walk)
    this.walked.set(issue, { path, found })
    this.addAll(found)
  }

  /** Adds what a walk finds below a path, with the rest of each path changed. */
  addMoved(path: Path, move: (rest: Path) => Path, walk: Walk): void {
    const moved = (finding: Finding) =>
      finding.path.length > path.length
        ? movedTo(finding, [...path, ...move(finding.path.slice(path.length))])
        : finding
    this.addAll(this.apart(walk).map(moved))
  }
}

/** A query parameter that is given twice arrives as an array, and "Must be a string" would puzzle its sender. */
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

/** The broken rule goes into a hidden member of the detail, where the layer's `languages` read it. */
export const detailOf = (finding: Finding, domain: string | undefined, meta?: Detail["meta"]): Detail => {
  const { code, reason, rule } = finding
  const members = { domain, code, field: fieldOf(finding), reason, meta }
  return toDetail(members, rule) ?? members
}

export const detailsOfFindings = (
  findings: ReadonlyArray<Finding>,
  options: ValidationOptions = {}
): ReadonlyArray<Detail> =>
  findings.map((each) => {
    const finding = options.domain === "request.query" ? asRepeated(each) : each
    return detailOf(finding, options.domain, metaOf(finding, options))
  })

/** The details that fit, and after them one that says so if there may be more. */
export const withinMaxDetails = (
  details: ReadonlyArray<Detail>,
  isPartial: boolean,
  maxDetails: number
): ReadonlyArray<Detail> =>
  isPartial || details.length > maxDetails
    ? [...details.slice(0, maxDetails), mayBeMore(Math.min(details.length, maxDetails))]
    : details
