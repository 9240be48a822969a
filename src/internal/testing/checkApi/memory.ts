// A request gets deep only if its ids exist and belong together: the account must be one of the company in the path.
// So each value is remembered with the values that were seen beside it, and once a request has chosen a value, it
// prefers others that do not contradict those.
import { cached } from "../../wire/cached.js"
import { isObject } from "../../wire/json.js"
import { isIdName, lookupKeysOf, type Name, wordsInName } from "./names.js"
import type { Random } from "./random.js"

/** Values that were seen together, by the most exact key of their names. */
type SeenTogether = ReadonlyMap<string, unknown>

interface Sighting {
  readonly value: unknown
  readonly beside: SeenTogether
}

/** Finds a learned or given value for a name, which `takes` accepts as a text or as a number. */
export type Recall = (name: Name, takes: (value: unknown) => boolean) => { readonly value: unknown } | undefined

/** The known values that one request has taken, by the most exact key of their names. */
export type Recalled = ReadonlyMap<string, { readonly values: ReadonlyArray<unknown>; readonly refers: boolean }>

export interface Memory {
  /** Remembers a request that succeeded, and its response. `owners` are what the endpoint may be about. */
  readonly learn: (sent: ReadonlyArray<readonly [Name, unknown]>, received: unknown, owners: Owners) => void
  /**
   * For one request, which starts out with the values of `first`. `given` looks in the `values` option, `learned` in
   * what has succeeded, and `exact` there under the whole name only.
   */
  readonly recall: (random: Random, first?: Recalled) => Readonly<Record<"given" | "exact" | "learned", Recall>>
}

export type Owners = ReadonlyArray<Name["owner"]>

const maxSightings = 64
const maxItems = 5
const maxDepth = 4

/** The names of envelope members, as in `{ data: { id } }`, which do not say what the id belongs to. */
const wrappers = /^(data|item|result|value|row|record|node|edge|content|body|list|page)$/

const isScalar = (value: unknown) => typeof value === "number" || (typeof value === "string" && value.length <= 2000)

/** An id is a number in a body and a text in a path, and a given Date is a text on the wire. */
const spellingsOf = (value: unknown): ReadonlyArray<unknown> => {
  if (value instanceof Date) return [value.toJSON()]
  if (typeof value === "bigint") return [String(value), Number(value)]
  if (typeof value === "string") return /^-?\d{1,15}$/.test(value) ? [value, Number(value)] : [value]
  return typeof value === "object" ? [value] : [value, String(value)]
}

export const makeMemory = (
  values: Readonly<Record<string, ReadonlyArray<unknown>>>,
  isSecret: (value: unknown) => boolean
): Memory => {
  const given = new Map<string, Array<unknown>>()
  for (const [name, list] of Object.entries(values)) {
    const key = wordsInName(name).join(" ")
    given.set(key, [...(given.get(key) ?? []), ...list])
  }
  // An object's own `id` surely exists. A `customerId` that it mentions may only repeat a value that we invented, so
  // the two kinds are stored apart.
  const [owned, mentioned] = [new Map<string, Array<Sighting>>(), new Map<string, Array<Sighting>>()]

  const keep = (store: typeof owned, name: Name, sighting: Sighting) => {
    if (!isScalar(sighting.value) || isSecret(sighting.value)) return
    for (const key of lookupKeysOf(name)) {
      const sightings = store.get(key) ?? []
      store.set(key, sightings)
      if (sightings.some(({ value }) => value === sighting.value)) continue
      // The oldest values are kept, because later requests have created the most under them.
      if (sightings.push(sighting) > maxSightings) sightings.splice(maxSightings / 2, 1)
    }
  }

  const withValues = (together: SeenTogether, named: ReadonlyArray<readonly [Name, unknown]>): SeenTogether => {
    const all = new Map(together)
    for (const [name, value] of named) {
      if (!isScalar(value) || isSecret(value)) continue
      // The `password` of a user is also that of a session, but the `id` of one thing is not that of another.
      for (const key of isIdName(name) ? lookupKeysOf(name).slice(0, 1) : lookupKeysOf(name)) all.set(key, value)
    }
    return all
  }

  const learnFrom = (value: unknown, owners: Owners, outer: SeenTogether, depth: number): void => {
    if (depth > maxDepth) return
    if (Array.isArray(value)) {
      for (const item of value.slice(0, maxItems)) learnFrom(item, owners, outer, depth + 1)
      return
    }
    // A bare text or number may be the id of what was made.
    const members = Object.entries(isObject(value) ? value : { id: value }).slice(0, 100)
    const named = members.flatMap(([key, member]) => {
      const own = wordsInName(key)
      const items = Array.isArray(member) ? member.slice(0, maxItems) : [member]
      return items.filter(isScalar).flatMap((item) => owners.map((owner) => [{ owner, own }, item] as const))
    })
    const beside = withValues(outer, named)
    for (const [name, member] of named)
      keep(isObject(value) && name.own.length === 1 ? owned : mentioned, name, { value: member, beside })
    for (const [key, member] of members) {
      if (!isObject(member) && !(Array.isArray(member) && isObject(member[0]))) continue
      const own = wordsInName(key)
      learnFrom(member, wrappers.test(own.join(" ")) ? owners : [own], beside, depth + 1)
    }
  }

  // Each endpoint, known by its Random, takes the given values of a name in turn, so that none is missed.
  const turnsOf = cached((_: Random) => new Map<string, number>())
  const givenInTurn = (random: Random, key: string) => {
    const [list = [], turn = 0] = [given.get(key), turnsOf(random).get(key)]
    return list.map((_, index) => list[(turn + index) % list.length])
  }

  const recall: Memory["recall"] = (random, first = new Map()) => {
    const chosen = new Map<string, unknown>(Array.from(first, ([key, { values }]) => [key, values[0]]))
    // The values that this request has taken, by the key that each was found under.
    const takenUnder = new Map<string, ReadonlyArray<string>>()
    const isTaken = (key: string, value: unknown) => takenUnder.get(key)?.includes(`${value}`) === true
    const take = (key: string, found: { readonly value: unknown }) => {
      takenUnder.set(key, [...(takenUnder.get(key) ?? []), `${found.value}`])
      return found
    }
    const agreeingIn = (sightings: ReadonlyArray<Sighting>, own: string) => {
      // A second account must agree with the first one's company, but not with its id under any other name.
      const ids = [...chosen].filter(([key, id]) => key !== own && key.endsWith(" id") && !isTaken(own, id))
      // The same id may have been seen as a number and as a text.
      return sightings.filter(({ beside }) =>
        ids.every(([key, id]) => !beside.has(key) || `${beside.get(key)}` === `${id}`)
      )
    }
    const used = new Set<string>()
    const firstTaken = (sightings: ReadonlyArray<Sighting>, takes: (value: unknown) => boolean) => {
      for (const { value: known, beside } of sightings) {
        const spelling = spellingsOf(known).filter(takes)
        if (spelling.length === 0) continue
        for (const [key, value] of beside) if (!chosen.has(key)) chosen.set(key, value)
        return { value: spelling[0] }
      }
      return undefined
    }

    const fromGiven: Recall = (name, takes) => {
      // Only an id stands in for a longer name: a `name` is no `fileName`.
      const keys = lookupKeysOf(name).filter((key) => isIdName(name) || key.split(" ").length >= name.own.length)
      for (const key of [...keys, [...name.own, "id"].join(" ")]) {
        const sightings = givenInTurn(random, key).map((value) => ({
          value,
          beside: new Map([[keys[0] ?? "", value]])
        }))
        const found = firstTaken(sightings, takes)
        if (found === undefined) continue
        turnsOf(random).set(key, (turnsOf(random).get(key) ?? 0) + 1)
        return found
      }
      return undefined
    }

    const learnedUnder = (
      keys: ReadonlyArray<string>,
      takes: (value: unknown) => boolean,
      more: ReadonlyArray<string> = []
    ) => {
      const [exact = ""] = keys
      // A second place for the same kind of thing gets a value of its own, as in a list of lines, or in `toAccountId`
      // after `fromAccountId`.
      const companion = used.has(exact) ? undefined : keys.find((key) => chosen.has(key))
      used.add(exact)
      if (companion !== undefined && !takenUnder.has(companion)) {
        const found = firstTaken([{ value: chosen.get(companion), beside: new Map() }], takes)
        if (found) return take(companion, found)
      }
      // The most exact name is sometimes skipped, since it may match values of another kind of thing.
      const tried = [...keys, ...more]
      for (const key of tried.length > 1 && random.chance(0.05) ? tried.slice(1) : tried) {
        for (const store of random.chance(0.85) ? [owned, mentioned] : [mentioned, owned]) {
          const all = store.get(key) ?? []
          const agreeing = all.length > 1 ? agreeingIn(all, key) : all
          // The same id twice is still tried, since some requests need it and some handlers fail on it.
          const wantsOther = key.endsWith(" id") && takenUnder.has(key) && random.chance(0.6)
          const others = wantsOther ? agreeing.filter(({ value }) => !isTaken(key, value)) : []
          const pool = others.length > 0 ? others : agreeing.length > 0 ? agreeing : all
          if (pool.length === 0) continue
          // The oldest value is preferred half of the time, so that one parent collects all the children that deeper
          // endpoints need.
          const oldest = random.chance(0.5) ? pool.slice(0, 1) : []
          const taken = firstTaken([...oldest, random.pick(pool), random.pick(pool), random.pick(pool)], takes)
          if (taken) return take(key, taken)
        }
      }
      return undefined
    }
    return {
      given: fromGiven,
      exact: (name, takes) => learnedUnder(lookupKeysOf(name).slice(0, 1), takes),
      // A field called `account` or `debitAccount` may hold the id of an account.
      learned: (name, takes) => {
        const asIds = isIdName(name) ? [] : lookupKeysOf(name).map((key) => `${key} id`)
        return learnedUnder(lookupKeysOf(name), takes, asIds)
      }
    }
  }

  return {
    recall,
    learn: (sent, received, owners) => {
      const beside = withValues(new Map(), sent)
      learnFrom(received, owners, beside, 0)
      for (const [name, value] of sent) keep(mentioned, name, { value, beside })
    }
  }
}
