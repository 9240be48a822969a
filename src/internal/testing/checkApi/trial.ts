// The requests of one endpoint: each is sent, judged and learned from, and the first to fail a check is shrunk.
import { percentDecode } from "../../wire/fieldPath.js"
import { requestIdHeader } from "../../wire/requestId.js"
import { nameOfContract } from "./contract.js"
import { placesIn } from "./draft.js"
import type { Supplies } from "./freshDraft.js"
import { judgeOf } from "./judge.js"
import type { leakFinder } from "./leaks.js"
import { learn, namedValuesOf } from "./learning.js"
import { randomFor } from "./random.js"
import type { Check, Finding, Outcome } from "./report.js"
import { type Answer, type Handler, sender } from "./send.js"
import { shrink } from "./shrink.js"
import { type Ready, strategyFor } from "./strategy.js"
import { type Target, write } from "./write.js"

export interface Run extends Supplies {
  readonly handler: Handler
  readonly seed: number
  /** For the next request, in milliseconds. */
  readonly timeout: () => number
  readonly allow: (finding: Finding) => boolean
  readonly leakIn: ReturnType<typeof leakFinder>
}

export interface Trial {
  readonly target: Target
  /** Sends the next request. */
  readonly step: () => Promise<void>
  readonly outcome: () => Outcome
}

const maxShrinkRequests = 200
/** Each costs the whole `timeout`. */
const maxTimeouts = 2

export const trialOf = (target: Target, run: Run): Trial => {
  const { contract, route, credentials } = target
  const name = nameOfContract(contract)
  const [strategy, send] = [strategyFor(target, randomFor(run.seed, name), run), sender(run.handler)]
  const { tags, judge } = judgeOf(contract)
  const statuses: Record<number, number> = {}
  const [seen, reached, references] = [new Set<string>(), new Map<number, number>(), new Set<string>()]
  const findings = new Map<Check, Outcome["findings"][number]>()
  let [timeouts, hasSent] = [0, false]
  let whyNoRequest: string | undefined

  const exchange = async ({ draft, written }: Ready) => {
    const answer = await send(written, run.timeout())
    const { hide } = credentials
    const finding = (check: Check, reason: string): Finding => ({
      check,
      endpoint: name,
      status: answer.status ?? 0,
      request: { method: written.method, url: hide(written.url), body: written.body && hide(written.body) },
      response: answer.status === undefined ? "" : hide(answer.text).slice(0, 1000),
      requestId:
        answer.status === undefined
          ? undefined
          : answer.headers[requestIdHeader] && hide(answer.headers[requestIdHeader]),
      reason: hide(reason)
    })
    if (answer.status === undefined) {
      timeouts += Number(answer.hasTimedOut)
      return { found: [finding("no_response", answer.reason)] }
    }
    const verdict = judge(answer, draft)
    const held = () => [percentDecode(written.url), ...placesIn(draft.inputs).map(([, value]) => String(value))]
    const leak = answer.status >= 400 ? run.leakIn(answer.text, held) : undefined
    const ignoresAuth = answer.status < 300 && contract.needsCredentials && !written.hasCredentials
    const found = [
      verdict.breach && finding(verdict.breach.check, verdict.breach.reason),
      ignoresAuth && finding("ignored_auth", "It has a security scheme, and succeeded without credentials."),
      leak && finding("leak", leak)
    ].filter((each) => typeof each === "object")
    return { answer, found, tags: verdict.seen, isUpgrade: verdict.isUpgrade }
  }

  const keepSmallest = async (finding: Finding, { draft, written }: Ready) => {
    findings.set(finding.check, { finding, written })
    let left = maxShrinkRequests
    await shrink(draft, async (smaller) => {
      if (left <= 0 || timeouts >= maxTimeouts) return undefined
      const request = write(smaller, target)
      if (request === undefined) return false
      left--
      const { found } = await exchange({ draft: smaller, written: request })
      const same = found.find(({ check, status }) => check === finding.check && status === finding.status)
      if (same === undefined || run.allow(same)) return false
      findings.set(finding.check, { finding: same, written: request })
      return true
    })
  }

  const count = ({ draft }: Ready, answer: Answer, isUpgrade: boolean) => {
    const { status } = answer
    const times = (statuses[status] = (statuses[status] ?? 0) + 1)
    if (draft.isAnonymous || draft.isBroken) return
    const barrier = isUpgrade ? 426 : status
    reached.set(barrier, (reached.get(barrier) ?? 0) + 1)
    strategy.hear(draft, status < 400)
    // A read soon stops telling anything new.
    const isNews = contract.hasBody || times <= 5 || times % 4 === 0
    if (status < 300 && isNews) learn(run.memory, target, draft, answer)
    if (status !== 404) return
    const named = namedValuesOf(draft, route)
    const suspects = named.some(({ refers }) => refers) ? named.filter(({ refers }) => refers) : named
    for (const { key } of suspects) references.add(key)
  }

  const nextRequest = () => {
    try {
      return strategy.next()
    } catch (error) {
      return `its schema threw ${credentials.hide(String(error))}`
    }
  }

  const step = async () => {
    if (timeouts > 0) return
    const ready = nextRequest()
    if (typeof ready === "string") return void (whyNoRequest = ready)
    hasSent = true
    const { answer, found, tags: seenTags = [], isUpgrade = false } = await exchange(ready)
    for (const tag of seenTags) seen.add(tag)
    if (answer) count(ready, answer, isUpgrade)
    for (const finding of found)
      if (!findings.has(finding.check) && !run.allow(finding)) await keepSmallest(finding, ready)
  }

  const obstacle = () => {
    if (timeouts > 0 && !findings.has("no_response"))
      return "its requests stopped at one that timed out. Raise `timeout`"
    return hasSent || whyNoRequest === undefined
      ? undefined
      : `not checked, since its request cannot be generated: ${whyNoRequest}. Pass one in \`values\`, give the schema \`examples\`, or \`skip\` it`
  }

  return {
    target,
    step,
    outcome: () => ({
      name,
      statuses,
      unseen: tags.filter((tag) => !seen.has(tag)),
      findings: [...findings.values()],
      reached,
      obstacle: obstacle(),
      references: [...references]
    })
  }
}
