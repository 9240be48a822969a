// Explains why a value is no member of a union.
//
// The parser reports what each member that it tried has against the value, and most of that is false advice: a card
// payment does not lack an IBAN. So one member is taken as the one that was meant, and only its findings are given.
// Tags decide first, where a tag is a field that takes only constants. Without them the member wins that knows most of
// the value's keys, then the one whose types fit best, then the one that misses least. If a wrong tag leaves several
// members open, the finding is about that tag alone, and lists what they take. Members that tie are told apart by their
// findings, in closest.ts. All this reads shapes and runs no check, so the search can ask before it looks into a member.
import { cached } from "../wire/cached.js"
import type { Path } from "../wire/fieldPath.js"
import { best, closest, fewestFindings } from "./closest.js"
import type { Finding, Findings } from "./finding.js"
import {
  admits,
  type Container,
  containersOf,
  containerTypeOf,
  type Field,
  formsOf,
  hasForm,
  memberOf,
  mismatchOf,
  type Shape
} from "./shape.js"
import { anyOf, mismatch, required, withMessage } from "./verdict.js"

/** A member that the parser tried, and that did not refuse the value for its type alone. */
export interface Attempt {
  readonly shape: Shape
  readonly explain: (findings: Findings) => void
}

export interface FailedUnion {
  readonly shape: Shape
  readonly path: Path
  /** `undefined` where it is not known. */
  readonly value: unknown
  /** The parsers skip a member whose tag is wrong, so some members have no attempt. */
  readonly attempts: ReadonlyArray<Attempt>
  /** The user's message for an unknown tag. */
  readonly message?: string | undefined
}

const valuesOf = ({ shape }: Field) => mismatchOf(shape).expected?.values ?? []

const tagsOf = cached(
  ({ fields }: Container): ReadonlyMap<PropertyKey, Field> =>
    new Map(
      [...fields].filter(
        ([, field]) => valuesOf(field).length > 0 && formsOf(field.shape).every(({ kind }) => kind === "constant")
      )
    )
)

/** The names of a union's tags, those that most members have first. */
const tagKeysOf = cached((shape: Shape) => {
  const owners = new Map<PropertyKey, Array<Field>>()
  for (const member of containersOf(shape))
    for (const [key, field] of tagsOf(member)) owners.set(key, [...(owners.get(key) ?? []), field])
  const keys = (keep: (fields: ReadonlyArray<Field>) => boolean) =>
    [...owners]
      .filter(([, fields]) => keep(fields))
      .sort(([, a], [, b]) => b.length - a.length)
      .map(([key]) => key)
  const differ = (fields: ReadonlyArray<Field>) => {
    const { size } = new Set(fields.flatMap(valuesOf))
    return fields.some((field) => valuesOf(field).length < size)
  }
  return {
    /** Members differ in the values that they take there. */
    deciding: keys(differ),
    /** One fixed value, which only sets the members that have the field apart from those that do not. */
    fixed: keys(
      (fields) => !differ(fields) && fields.every((field) => !field.isOptional && valuesOf(field).length === 1)
    )
  }
})

const count = <A>(items: Iterable<A>, test: (item: A) => boolean): number => {
  let total = 0
  for (const item of items) if (test(item)) total++
  return total
}

/** How many levels of a value, and how many items of each list, are scored. */
const fitDepth = 3
const fitItems = 3

/** A matching constant is rarely chance, so it outweighs a matching type. */
const pointsForConstant = 4

/** Scores how much of a value has the forms that a shape asks for: a point for each known key and each right type. */
const fit = (shape: Shape, value: unknown, depth: number): number => {
  let most = 0
  for (const form of formsOf(shape)) {
    if (value === undefined || !hasForm(form, value)) continue
    let points = form.kind === "constant" ? pointsForConstant : 1
    if (form.kind === "container" && depth > 0) {
      for (const [key, field] of form.fields) {
        const member = memberOf(value, key)
        if (member !== undefined) points += 1 + fit(field.shape, member, depth - 1)
      }
      const [rest] = form.rest
      if (rest) {
        const items: ReadonlyArray<unknown> = Array.isArray(value) ? value : Object.values(Object(value))
        for (const item of items.slice(form.fields.size, form.fields.size + fitItems))
          points += fit(rest, item, depth - 1)
      }
    }
    most = Math.max(most, points)
  }
  return most
}

/** The members that a value fits best. Each score below only settles a tie that those above it have left. */
const meantMembers = (union: Shape, members: ReadonlyArray<Container>, value: unknown): ReadonlyArray<Container> => {
  const { deciding, fixed } = tagKeysOf(union)
  const has = (key: PropertyKey) => memberOf(value, key) !== undefined
  const takes = (member: Container, key: PropertyKey) => {
    const field = member.fields.get(key)
    return field !== undefined && has(key) && admits(field.shape, memberOf(value, key))
  }
  const refused = (member: Container) =>
    count(deciding, (key) => has(key) && tagsOf(member).has(key) && !takes(member, key))
  const taken = (member: Container) => count(deciding, (key) => takes(member, key))
  return best(
    members,
    taken,
    (member) => (taken(member) > 0 ? -refused(member) : 0),
    (member) => count(fixed, (key) => takes(member, key)),
    // A record knows every key, which says less than knowing one by name.
    (member) => count(member.fields.keys(), has) + (member.rest.length > 0 ? 0.5 : 0),
    // Of tags that contradict each other, the first is believed.
    (member) => -[...deciding, undefined].findIndex((key) => key === undefined || takes(member, key)),
    (member) => fit(member, value, fitDepth),
    (member) => -count(member.fields, ([key, field]) => !field.isOptional && !has(key))
  )
}

const wrongTagsOf = (member: Container, value: unknown): ReadonlyArray<PropertyKey> =>
  [...tagsOf(member)].flatMap(([key, { shape, isOptional }]) => {
    const received = memberOf(value, key)
    return (received === undefined && isOptional) || admits(shape, received) ? [] : [key]
  })

/** Says that a tag is missing, or lists what these members take there. */
const tagFinding = (
  union: Pick<FailedUnion, "path" | "value" | "message">,
  members: ReadonlyArray<Container>,
  key: PropertyKey
): Finding => {
  const fields = members.flatMap((member) => tagsOf(member).get(key) ?? [])
  const received = memberOf(union.value, key)
  const isMissing = union.value !== undefined && received === undefined
  const verdict = isMissing ? required : mismatch(anyOf([{ types: [], values: fields.flatMap(valuesOf) }]))
  // What one member says of its own tag would be false for the others.
  const messages = new Set(fields.map((field) => (union.value === undefined ? undefined : field.message(received))))
  const message = union.message ?? (messages.size === 1 ? [...messages][0] : undefined)
  return { ...withMessage(verdict, message), path: [...union.path, key], received }
}

/** If a wrong tag leaves open which member was meant, only what is wrong for all of them can be said. */
const undecidedTags = (
  union: Pick<FailedUnion, "shape" | "path" | "value" | "message">,
  members: ReadonlyArray<Container>,
  meant: Container
) => {
  const { value } = union
  const { deciding } = tagKeysOf(union.shape)
  const wrong = wrongTagsOf(meant, value)
  const key = deciding.find((each) => wrong.includes(each))
  if (key === undefined) return undefined
  const rivals = members.filter((member) => {
    const its = wrongTagsOf(member, value)
    const isRuledOut = (other: PropertyKey) =>
      deciding.includes(other) && !wrong.includes(other) && memberOf(value, other) !== undefined
    return its.includes(key) && !its.some(isRuledOut)
  })
  if (rivals.length < 2) return undefined
  return wrong
    .filter((each) => rivals.every((member) => wrongTagsOf(member, value).includes(each)))
    .map((each) => tagFinding(union, rivals, each))
}

const candidatesOf = (shape: Shape, value: unknown): ReadonlyArray<Container> => {
  const type = containerTypeOf(value)
  return containersOf(shape).filter((member) => member.type === type)
}

/** Whether a member of a union is one whose findings {@link explainUnion} may use. */
export const meantAmong = (shape: Shape, value: unknown): ((member: Shape) => boolean) => {
  const members = candidatesOf(shape, value)
  const meant = new Set(meantMembers(shape, members, value))
  const [first] = meant
  if (first === undefined) return (member) => admits(member, value)
  if (undecidedTags({ shape, value, path: [] }, members, first)) return () => false
  return (member) => containersOf(member).some((container) => meant.has(container))
}

/** Whether neither its type nor its tags rule a member of a union out. */
export const couldTake = (member: Shape, value: unknown): boolean =>
  formsOf(member).some(
    (form) => hasForm(form, value) && (form.kind !== "container" || wrongTagsOf(form, value).length === 0)
  )

const explainAll = (attempts: ReadonlyArray<Attempt>, depth: number, findings: Findings): void => {
  const [only] = attempts
  if (only && attempts.length === 1) return only.explain(findings)
  const members = attempts.map(({ explain }) => findings.apart(explain))
  findings.addAll(closest(members, depth))
}

/**
 * Counts the right tags and the known fields of a member without seeing the value, which an issue of Effect 4 lacks
 * unless `reportInput` is set. A required field that has no finding must have been there, and valid.
 */
const evidenceOf = ({ shape, path }: FailedUnion, attempt: Attempt, findings: Findings) => {
  const found = findings.apart(attempt.explain)
  const at = (key: PropertyKey) => found.find((finding) => finding.path[path.length] === key)
  const isRight = ([key, field]: readonly [PropertyKey, Field]) => !field.isOptional && !at(key)
  const isThere = (entry: readonly [PropertyKey, Field]) => {
    const finding = at(entry[0])
    return finding ? finding.code !== "required" || finding.path.length > path.length + 1 : isRight(entry)
  }
  const most = (score: (member: Container) => number) => Math.max(0, ...containersOf(attempt.shape).map(score))
  const right = (keys: ReadonlyArray<PropertyKey>) =>
    most((member) => count(tagsOf(member), (entry) => keys.includes(entry[0]) && isRight(entry)))
  const { deciding, fixed } = tagKeysOf(shape)
  return { found, deciding: right(deciding), fixed: right(fixed), known: most(({ fields }) => count(fields, isThere)) }
}

const unseenFindings = (union: FailedUnion, findings: Findings): ReadonlyArray<Finding> => {
  const { shape, attempts, path } = union
  const { deciding, fixed } = tagKeysOf(shape)
  const unknownTag = (key: PropertyKey | undefined) =>
    key === undefined ? [] : [tagFinding(union, containersOf(shape), key)]
  if (attempts.length === 0) return unknownTag(deciding[0] ?? fixed[0])
  const meant = best(
    attempts.map((attempt) => evidenceOf(union, attempt, findings)),
    (member) => member.deciding,
    (member) => member.fixed,
    (member) => member.known
  )
  const found = closest(
    meant.map((member) => member.found),
    path.length
  )
  const tag = found.find((each) => each.path.length === path.length + 1 && each.path.at(-1) === deciding[0])
  if (tag === undefined || meant[0]?.deciding !== 0) return found
  return tag.code === "required" ? [tag] : unknownTag(deciding[0])
}

/** {@link explainUnion} for a value that is not known, which happens on Effect 4 alone. */
export const explainUnseen = (union: FailedUnion, findings: Findings): boolean => {
  const found = unseenFindings(union, findings)
  findings.addAll(found)
  return found.length > 0
}

/** Adds the findings of the member that was meant. Gives false, and adds none, if no member is of the value's type. */
export const explainUnion = (union: FailedUnion, findings: Findings): boolean => {
  const { shape, value, path, attempts } = union
  const members = candidatesOf(shape, value)
  const meant = meantMembers(shape, members, value)
  const undecided = meant[0] && undecidedTags(union, members, meant[0])
  if (undecided) {
    findings.addAll(undecided)
    return true
  }
  const explained = meant.flatMap((member): ReadonlyArray<Attempt["explain"]> => {
    const tried = attempts.filter((attempt) => containersOf(attempt.shape).includes(member))
    if (tried.length > 0) return tried.map(({ explain }) => explain)
    const tags = wrongTagsOf(member, value).map((key) => tagFinding(union, [member], key))
    return tags.length > 0 ? [(into) => into.addAll(tags)] : []
  })
  const [first, ...others] = new Set(explained)
  if (first === undefined) {
    if (attempts.length > 0) explainAll(attempts, path.length, findings)
    return attempts.length > 0
  }
  if (others.length === 0) first(findings)
  else findings.addAll(fewestFindings([first, ...others].map((explain) => findings.apart(explain))))
  return true
}
