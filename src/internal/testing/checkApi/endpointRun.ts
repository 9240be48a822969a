// The requests of one endpoint: each is sent, judged and learned from, and the first to fail a check is shrunk.
import { percentDecode } from "../../wire/fieldPath.js"
import { parseJson } from "../../wire/json.js"
import { requestIdHeader } from "../../wire/requestId.js"
import { nameOfContract } from "./contract.js"
import { type Draft, isKnownIn, placesIn } from "./draft.js"
import type { Supplies } from "./freshDraft.js"
import { judgeOf } from "./judge.js"
import type { leakFinder } from "./leaks.js"
import type { Memory, Owners } from "./memory.js"
import { isIdName, type Name, wordsInName } from "./names.js"
import { randomFor } from "./random.js"
import type { Check, Finding, EndpointResult } from "./report.js"
import { ownerIn, type RoutePattern } from "./route.js"
import { type Received, type Handler, sender } from "./send.js"
import { shrink } from "./shrink.js"
import { type Ready, strategyFor } from "./strategy.js"
import { type Target, write } from "./write.js"

export interface Run extends Supplies {
  readonly handler: Handler
  readonly seed: number
  /** Gives the time in milliseconds that the next response may take. */
  readonly timeout: () => number
  readonly allow: (finding: Finding) => boolean
  readonly leakIn: ReturnType<typeof leakFinder>
}

export interface EndpointRun {
  readonly target: Target
  /** Sends the next request. */
  readonly step: () => Promise<void>
  readonly outcome: () => EndpointResult
}

const maxShrinkRequests = 200
/** Shrinking stops after this many timeouts, because each takes the whole `timeout`. */
const maxTimeouts = 2

interface NamedValue {
  readonly key: string
  readonly name: Name
  readonly value: unknown
  /** Whether it is an id, or in the path. */
  readonly refers: boolean
}

const namedValuesOf = ({ inputs }: Draft, route: RoutePattern): ReadonlyArray<NamedValue> =>
  placesIn(inputs).flatMap(([path, value]) => {
    const keys = path.slice(1).filter((step) => typeof step === "string")
    const [key, parent] = keys.toReversed()
    if (key === undefined || typeof value === "object") return []
    const isParameter = path[0] === "params"
    const owner = parent === undefined ? ownerIn(route, isParameter ? key : undefined) : wordsInName(parent)
    const named: Name = { owner, own: wordsInName(key) }
    return [{ key, name: named, value, refers: isParameter || isIdName(named) }]
  })

const verbs = /^(create|add|new|get|find|list|search|update|register|all|by|id)$/

/** `POST /orders`, `orders.create` and `createOrder` each say that the `id` of the response is an order's. */
const ownersOf = ({ contract, route }: Target): Owners => {
  const noun = wordsInName(contract.endpoint).filter((word) => !verbs.test(word))
  const owners = [ownerIn(route), noun.length > 0 ? noun : wordsInName(contract.group)]
  return owners[0]?.join() === owners[1]?.join() ? owners.slice(1) : owners
}

/** Remembers what a request that has succeeded, and its response, tell of the service's data. */
const learn = (memory: Memory, target: Target, draft: Draft, answer: Received): void => {
  const { contract, route } = target
  if (contract.method === "DELETE") return
  // A read may succeed for any id, with an empty list. A write that succeeds has taken or stored its values.
  const sent = namedValuesOf(draft, route).filter(({ value }) => contract.hasBody || isKnownIn(draft, value))
  const pairs = sent.map((each) => [each.name, each.value] as const)
  const created = /([^/?]+)\/?(?:\?.*)?$/.exec(answer.status === 201 ? (answer.headers.location ?? "") : "")?.[1]
  const received = parseJson(answer.text) ?? (created && { id: percentDecode(created) })
  memory.learn(pairs, received, ownersOf(target))
}

export const endpointRunOf = (target: Target, run: Run): EndpointRun => {
  const { contract, route, credentials } = target
  const name = nameOfContract(contract)
  const [strategy, send] = [strategyFor(target, randomFor(run.seed, name), run), sender(run.handler)]
  const { tags, judge } = judgeOf(contract)
  const statuses: Record<number, number> = {}
  const [seen, reached, references] = [new Set<string>(), new Map<number, number>(), new Set<string>()]
  const findings = new Map<Check, EndpointResult["findings"][number]>()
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
    const judgement = judge(answer, draft)
    const held = () => [percentDecode(written.url), ...placesIn(draft.inputs).map(([, value]) => String(value))]
    const leak = answer.status >= 400 ? run.leakIn(answer.text, held) : undefined
    const ignoresAuth = answer.status < 300 && contract.needsCredentials && !written.hasCredentials
    const found = [
      judgement.breach && finding(judgement.breach.check, judgement.breach.reason),
      ignoresAuth && finding("ignored_auth", "It has a security scheme, and succeeded without credentials."),
      leak && finding("leak", leak)
    ].filter((each) => typeof each === "object")
    return { answer, found, tags: judgement.seen, isUpgrade: judgement.isUpgrade }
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

  const count = ({ draft }: Ready, answer: Received, isUpgrade: boolean) => {
    const { status } = answer
    const times = (statuses[status] = (statuses[status] ?? 0) + 1)
    if (draft.isAnonymous || draft.isBroken) return
    const barrier = isUpgrade ? 426 : status
    reached.set(barrier, (reached.get(barrier) ?? 0) + 1)
    strategy.hear(draft, status < 400)
    // Repeated reads mostly give the same values, so only some of them are learned from.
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
