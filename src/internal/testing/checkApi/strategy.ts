// Which request comes next for an endpoint. Typical requests get it to succeed. Each edge is then tried in all places
// at once, with the ids that have worked, so that few requests miss none. Where the service refuses that, one place may
// hide the fault of another, so the edge is tried again in fewer places, and in one place of a request that succeeded.
import { type Draft, isKnownIn, isRecord, isValidAt, type DraftPath, placesIn, valueAt, withValueAt } from "./draft.js"
import { freshDrafts, type Supplies } from "./freshDraft.js"
import type { Style } from "./generate.js"
import { isIdName, wordsInName } from "./names.js"
import type { Random } from "./random.js"
import { type Edge, edges, longText } from "./scalars.js"
import { type Target, write, type WireRequest } from "./write.js"

export interface Ready {
  readonly draft: Draft
  readonly written: WireRequest
}

export interface Strategy {
  /** The next request, or the reason why there is none. */
  readonly next: () => Ready | string
  /** Is told how a valid request with credentials has ended. */
  readonly hear: (draft: Draft, hasSucceeded: boolean) => void
}

type Turn =
  | "smallest"
  | "fullest"
  | "typical"
  | "unknownIds"
  | "reusing"
  | "edge"
  | "oneEdge"
  | "oddId"
  | "broken"
  | "anonymous"

const firstTurns: ReadonlyArray<Turn> = ["smallest", "edge", "fullest", "anonymous", "unknownIds", "reusing"]
const laterTurns: ReadonlyArray<Turn> = [
  "edge",
  "oddId",
  "edge",
  "typical",
  "edge",
  "broken",
  "edge",
  "oneEdge",
  "oddId",
  "edge",
  "typical",
  "oneEdge",
  "anonymous",
  "oneEdge"
]

/**
 * The edges that each id is tried with. `most` comes first, since it gives both a text that is no UUID and a number too
 * large for its column.
 */
const edgesOfIds: ReadonlyArray<Edge> = ["most", "nul", "plain", "least", "syntax", "script"]

const isId = (path: DraftPath): boolean =>
  path[0] === "params" ||
  isIdName({ owner: [], own: wordsInName(path.findLast((step) => typeof step === "string") ?? "") })

const wrongValues = [undefined, null, "", "a", -1, 0.5, 2 ** 53, true, [], {}, longText(1000), [null]]

const maxSuccesses = 8

export const strategyFor = (target: Target, random: Random, supplies: Supplies): Strategy => {
  const { contract } = target
  const fresh = freshDrafts(target, random, supplies)
  const [successes, refusedEdges, triedAlone] = [new Array<Draft>(), new Set<Edge>(), new Set<string>()]
  let [turns, edgeTurns, spentEdgesOfIds] = [0, 0, 0]

  /**
   * Takes the successful request with the fewest known values as the pattern, since it shows best which fields need
   * one.
   */
  const likeSuccess = (repeatsValues: boolean): Style["like"] => {
    const [simplest] = successes.toSorted((a, b) => a.recalled.size - b.recalled.size)
    return simplest && { recalled: simplest.recalled, repeatsValues: repeatsValues && contract.method !== "DELETE" }
  }

  const typical = (): Style => ({
    optional: random.pick([0, 0, 0.5, 1]),
    reuse: random.pick(successes.length > 0 ? [0, 0, 0.3, 1] : [0, 0.3, 0.5, 0.5, 1, 1]),
    known: random.pick([1, 1, 1, 1, 1, 0.5]),
    like: random.chance(0.5) ? likeSuccess(random.chance(0.5)) : undefined
  })

  const someEdge = () => random.pick(refusedEdges.size > 0 && random.chance(0.7) ? [...refusedEdges] : edges)

  const nextEdge = (): Style => {
    const first = edges[edgeTurns++]
    const like = likeSuccess(first !== undefined || random.chance(0.5))
    if (first) return { optional: 1, reuse: 0, known: first === "plain" ? 0 : 1, like, edge: { kind: first, rate: 1 } }
    const edge = { kind: someEdge(), rate: random.pick([0.3, 0.5, 1]) }
    return { optional: random.pick([0, 0.5, 1]), reuse: 0, known: random.pick([1, 0.5]), like, edge }
  }

  /** Moves one value into `base` from a draft that is all edges, at a place that has not yet had this edge alone. */
  const withEdgeFrom = (
    base: Draft,
    other: Draft | string,
    isWanted: (path: DraftPath) => boolean
  ): Draft | undefined => {
    if (typeof other === "string" || other.payload !== base.payload) return undefined
    // A known id is no edge, and would use up its place's turn at this one.
    const leaves = placesIn(other.inputs).filter(
      ([path, value]) => isWanted(path) && placesIn(value).length === 0 && !(isId(path) && isKnownIn(other, value))
    )
    for (const [path, value] of random.shuffled(leaves).slice(0, 20)) {
      const [holder, key] = [valueAt(base.inputs, path.slice(0, -1)), `${other.edge} ${path.join(".")}`]
      const hasPlace = isRecord(holder) || (Array.isArray(holder) && Number(path.at(-1)) < holder.length)
      if (!hasPlace || valueAt(base.inputs, path) === value || triedAlone.has(key)) continue
      triedAlone.add(key)
      const draft = withValueAt(base, path, value)
      if (isValidAt(draft, path)) return { ...draft, edge: other.edge }
    }
    return undefined
  }

  const withOneEdge = (base: Draft): Draft | string => {
    const other = fresh({
      optional: 1,
      reuse: 0,
      known: 1,
      like: likeSuccess(true),
      edge: { kind: someEdge(), rate: 1 }
    })
    return withEdgeFrom(base, other, () => true) ?? other
  }

  /** Puts one id at an edge. The other ids stay valid, since a handler usually stops at the first unknown one. */
  const withOddId = (base: Draft): Draft | string => {
    for (const kind of edgesOfIds.slice(spentEdgesOfIds)) {
      const draft = withEdgeFrom(base, fresh({ optional: 1, reuse: 0, known: 0, edge: { kind, rate: 1 } }), isId)
      if (draft) return draft
      spentEdgesOfIds++
    }
    return successes.length > 0 ? withOneEdge(base) : fresh(typical())
  }

  const withOneRuleBroken = (base: Draft): Draft => {
    const isInJson = ([input]: ReadonlyArray<unknown>) =>
      input === "payload" && contract.hasBody && base.payload?.encoding === "json"
    const places = placesIn(base.inputs).filter(([path]) => path.length > 1 || isInJson(path))
    for (const [path] of random.shuffled(places).slice(0, 5)) {
      // Outside a JSON body only texts can be sent. A member may be removed, but not the whole body.
      const values = wrongValues.filter((value) =>
        value === undefined ? path.length > 1 : isInJson(path) || typeof value === "string"
      )
      for (const value of random.shuffled(values)) {
        const broken = { ...withValueAt(base, path, value), isBroken: true }
        if (!isValidAt(broken, path) && write(broken, target)) return broken
      }
    }
    return base
  }

  const changed = (draft: Draft | string, change: (draft: Draft) => Draft | string) =>
    typeof draft === "string" ? draft : change(draft)

  const draftFor = (turn: Turn): Draft | string => {
    const success = successes.length > 0 ? random.pick(successes) : undefined
    // A request that has made or deleted something may not succeed twice.
    const likelySuccess = () =>
      success && random.chance(0.5) ? success : fresh({ optional: 0, reuse: 0, known: 1, like: likeSuccess(true) })
    if (turn === "smallest" || turn === "fullest")
      return fresh({ optional: Number(turn === "fullest"), reuse: 0, known: 1 })
    if (turn === "unknownIds") return fresh({ optional: 0, reuse: 0, known: 0 })
    if (turn === "reusing") return fresh({ optional: 0, reuse: 1, known: 1 })
    // Once each edge has been tried, more of them are of little use to an endpoint that lets nothing in.
    if (turn === "edge" && (success || edgeTurns < edges.length)) return fresh(nextEdge())
    if (turn === "oneEdge" && success) return changed(likelySuccess(), withOneEdge)
    if (turn === "oddId") return changed(likelySuccess(), withOddId)
    if (turn === "broken") return changed(fresh(typical()), withOneRuleBroken)
    if (turn === "anonymous" && contract.needsCredentials)
      return changed(likelySuccess(), (draft) => ({ ...draft, isAnonymous: true }))
    return fresh(typical())
  }

  return {
    next: () => {
      const turn = firstTurns[turns] ?? laterTurns[(turns - firstTurns.length) % laterTurns.length] ?? "typical"
      turns++
      let reason = "its values do not fit into its path, its URL, its headers or its body"
      for (const each of [turn, "typical", "unknownIds"] as const) {
        const draft = draftFor(each)
        const written = typeof draft === "string" ? undefined : write(draft, target)
        if (typeof draft === "string") reason = draft
        else if (written) return { draft, written }
      }
      return reason
    },
    hear: (draft, hasSucceeded) => {
      if (!hasSucceeded && draft.edge) refusedEdges.add(draft.edge)
      if (!hasSucceeded || (draft.edge && successes.length > 0)) return
      // The edges that were tried before the first success may never have reached the handler.
      if (successes.length === 0 && turns > firstTurns.length) {
        edgeTurns = spentEdgesOfIds = 0
        triedAlone.clear()
        refusedEdges.clear()
      }
      if (successes.push(draft) > maxSuccesses) successes.splice(1, 1)
    }
  }
}
