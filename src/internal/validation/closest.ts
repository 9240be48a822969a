// Chooses among the members of a union by what is wrong with each. It is all that can be done without the value or
// without the schema, and it settles a tie where both are known.
import { cached } from "../wire/cached.js"
import { fieldOf, type Finding } from "./finding.js"
import { anyOf, mismatch } from "./verdict.js"

type Member = ReadonlyArray<Finding>

/** The items with the highest score, in order. Each later score is asked only to settle a tie. */
export const best = <A>(items: ReadonlyArray<A>, ...scores: ReadonlyArray<(item: A) => number>): ReadonlyArray<A> =>
  scores.reduce((tied, score) => {
    if (tied.length < 2) return tied
    const points = tied.map(score)
    const most = Math.max(...points)
    return tied.filter((_, index) => points[index] === most)
  }, items)

const byField = cached((member: Member) => new Map(member.map((finding) => [fieldOf(finding), finding])))

const at = (member: Member, finding: Finding): Finding | undefined => byField(member).get(fieldOf(finding))

/** Where every member wants another type or value in one place, the advice names them all. */
const widened = (finding: Finding, members: ReadonlyArray<Member>): Finding => {
  if (finding.expected === undefined || finding.isOwn || members.length < 2) return finding
  const all = members.flatMap((member) => at(member, finding)?.expected ?? [])
  if (all.length < members.length) return finding
  const [verdict, own] = [mismatch(anyOf(all)), mismatch(finding.expected)]
  return verdict.reason === own.reason ? { ...finding, rule: verdict.rule } : { ...finding, ...verdict }
}

/** The findings of the member with the fewest, among members that fit the value equally well. */
export const fewestFindings = (members: ReadonlyArray<Member>): Member =>
  (best(members, (member) => -member.length)[0] ?? []).map((finding) => widened(finding, members))

/** Names that tags commonly have. Without the schema, nothing else may tell a tag from another enumeration. */
const usualTag = /^_*(tag|type|typename|kind|op|action|event|method)$|[a-z](Type|Kind|_type|_kind)$/

/** Takes the findings of each member, and gives those of the likeliest. `depth` is the length of the union's path. */
export const closest = (all: ReadonlyArray<Member>, depth: number): Member => {
  const isField = ({ path }: Finding) => path.length === depth + 1
  const isMissing = (finding: Finding) => isField(finding) && finding.code === "required"
  const isStray = (finding: Finding) => isMissing(finding) || finding.code === "unexpected"
  const isWrongConstant = (finding: Finding) => isField(finding) && finding.expected?.types.length === 0
  // A member that refused the value for its type alone counts only if all did.
  const members = best(all, (member) => Number(member.some(({ expected, path }) => !expected || path.length > depth)))

  // A field that several members want other constants in is a tag. One that only this member refuses may instead be
  // a plain enumeration with a wrong value, unless something else says that the member does not fit.
  const wanted = (finding: Finding) =>
    new Set(members.flatMap((member) => at(member, finding)?.expected?.values.join("\n") ?? []))
  const isRefusedAlike = (finding: Finding) =>
    wanted(finding).size === 1 && members.every((member) => at(member, finding))
  const wrongTags = (member: Member) =>
    member.filter(
      (finding) =>
        isWrongConstant(finding) &&
        !isRefusedAlike(finding) &&
        (wanted(finding).size > 1 ||
          finding.expected?.values.length === 1 ||
          usualTag.test(String(finding.path.at(-1))) ||
          member.some(isMissing))
    )

  const tagged = best(members, (member) => -wrongTags(member).length)
  const unknownTags = wrongTags(tagged[0] ?? []).filter((tag) => tagged.every((member) => at(member, tag)))
  if (tagged.length > 1 && unknownTags.length > 0) return unknownTags.map((tag) => widened(tag, tagged))
  return fewestFindings(
    best(
      tagged,
      // A finding about a field that is there shows that the member knows something of the value.
      (member) => Number(!member.every(isStray)),
      (member) => -member.filter(isStray).length
    )
  )
}
