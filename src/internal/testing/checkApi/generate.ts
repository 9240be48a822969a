// Makes a value for a model, from the leaves up. Each place proposes values until its schema accepts one, so a hard
// filter costs retries only where it stands. Every loop is bounded: where nothing is found, an optional member is left
// out, a list stays short and a union tries its next member, and only then does the request fail, with the place named.
import { formatPath } from "../../wire/fieldPath.js"
import { setKey } from "../../wire/json.js"
import type { Memory, Recalled } from "./memory.js"
import type { ModelMember, Model } from "./model.js"
import { isIdName, lookupKeysOf, type Name, wordsInName } from "./names.js"
import type { Random } from "./random.js"
import { type Edge, edgeNumbers, edgeTexts, harmless, typicalNumbers, typicalTexts, wellKnownTexts } from "./scalars.js"

/** How one request is filled in. `optional` is the probability that an optional member is set. */
export interface Style {
  readonly optional: number
  /** The probability that a field which is not an id takes a value that was learned from an earlier success. */
  readonly reuse: number
  /** The probability that an id or a path parameter takes a learned or given value, and not an invented one. */
  readonly known: number
  /** The known values of a request that has succeeded. Fields that had one there get one again, as ids do. */
  readonly like?: { readonly recalled: Recalled; readonly repeatsValues: boolean } | undefined
  readonly edge?: { readonly kind: Edge; readonly rate: number } | undefined
}

/** What a part of a request can carry. */
export interface Carrier {
  readonly carries: (value: unknown, key: string) => boolean
  /** Values for a schema that takes no JSON: files or bytes. */
  readonly binaries: (random: Random, edge: Edge | undefined) => ReadonlyArray<unknown>
  /** The name of the thing that the member with this key belongs to, such as "order" for the `id` in `/orders/:id`. */
  readonly ownerOf: (key: string) => Name["owner"]
  /** Whether all its members stand for something that must exist, as in a path. */
  readonly refers: boolean
}

interface Place {
  readonly path: ReadonlyArray<string | number>
  readonly key: string
  readonly name: Name
  readonly carrier: Carrier
  /** The suspended schemas around this place, which are counted so that recursion ends. */
  readonly within: ReadonlyArray<Model>
  /** False below a transformation, whose values are not those of the wire. */
  readonly isOnWire: boolean
}

/** No value was found for the place at this path. */
export class Stuck {
  constructor(readonly path: Place["path"]) {}

  get field(): string {
    return formatPath(this.path)
  }
}

const maxSteps = 3000
/** After this many steps, what is left of a value is made as small as it can be. */
const roomySteps = 300
const maxAttempts = 24
const maxRecursion = 3
/** How often a search through all proposals may fail for a schema that has never accepted one. */
const maxFailures = 8

const anyJson = ["text", 1, true, { key: "value" }, [1], null, {}, [], ""]

/** What a run has found out about the schemas that are hard to satisfy. */
export type Experience = Map<Model, { failures: number; found: Array<unknown> }>

const isContainer = (model: Model): boolean =>
  model.kind === "encoded" ? isContainer(model.wire) : model.kind === "object" || model.kind === "array"

const isAbsence = (model: Model): boolean =>
  model.kind === "encoded" ? isAbsence(model.decoded) : model.kind === "constants" && model.values[0] == null

const isNullable = (model: Model): boolean =>
  model.kind === "encoded"
    ? isNullable(model.wire)
    : model.kind === "union" && model.options.some((option) => isAbsence(option) || isNullable(option))

/** Whether a model, or a member of it, has a bound that an edge aims at. Any number has those of its column. */
const hasBoundAt = (edge: "most" | "least", model: Model): boolean => {
  if (model.kind === "encoded") return hasBoundAt(edge, model.wire) || hasBoundAt(edge, model.decoded)
  if (model.kind === "object") return model.members.some((member) => hasBoundAt(edge, member.model))
  if (model.kind === "union") return model.options.some((option) => hasBoundAt(edge, option))
  return model.kind === "number" || model.kind === "bigint" || (edge === "most" && model.bounds.maxLength !== undefined)
}

export interface Generator {
  /** A value, or `Stuck`. */
  readonly generate: (model: Model, carrier: Carrier) => unknown
  readonly recalled: Recalled
}

/** Makes the generator for one request. Its inputs share the ids that it chooses and one budget of steps. */
export const generator = (random: Random, memory: Memory, experience: Experience, wanted: Style): Generator => {
  const recall = memory.recall(random, wanted.like?.repeatsValues ? wanted.like.recalled : undefined)
  const recalled = new Map<string, { values: Array<unknown>; refers: boolean }>()
  let [style, steps] = [wanted, 0]
  // Equal numbers and pairs satisfy many rules across fields, such as that debits and credits balance.
  const drawSharedNumber = () => (random.chance(0.4) ? random.int(1, 9) : undefined)
  let sharedNumber = drawSharedNumber()

  const edgeHere = () => (style.edge && random.chance(style.edge.rate) ? style.edge.kind : undefined)
  const isCramped = ({ within }: Place) => steps > roomySteps || within.length > maxRecursion
  const takes = (model: Model, place: Place) => (value: unknown) =>
    !(value instanceof Stuck) && (!place.isOnWire || place.carrier.carries(value, place.key)) && model.accepts(value)
  const orStuck = (make: () => unknown, place: Place) => {
    try {
      return make()
    } catch {
      return new Stuck(place.path)
    }
  }

  const remembered = (model: Model, place: Place) => {
    const [key = "", refers] = [lookupKeysOf(place.name)[0], place.carrier.refers || isIdName(place.name)]
    const isNeeded = refers || (style.like?.recalled.has(key) === true && random.chance(style.known))
    const wantsKnown = random.chance(refers ? style.known : style.edge && !isNeeded ? 0.2 : 0.85 * style.known)
    const wantsLearned = !isContainer(model) && (refers ? wantsKnown : isNeeded || random.chance(style.reuse))
    const sources = [
      wantsLearned && random.chance(0.3) && recall.exact,
      wantsKnown && recall.given,
      wantsLearned && recall.learned
    ]
    for (const source of sources.filter((each) => each !== false)) {
      const found = source(place.name, takes(model, place))
      if (found === undefined) continue
      recalled.set(key, { values: [...(recalled.get(key)?.values ?? []), found.value], refers })
      return found
    }
    return undefined
  }

  function* scalarProposals(model: Model, place: Place, isHopeless: boolean): Iterable<unknown> {
    const [edge, name] = [edgeHere(), place.name.own.join(" ")]
    const sample = () => orStuck(() => model.sample(random), place)
    if (model.kind === "string" && edge)
      yield* harmless(model.bounds, edgeTexts(random, model.bounds, edge, style.edge?.rate !== 1))
    const asKind = (number: number) => (model.kind === "bigint" ? BigInt(Math.trunc(number)) : number + 0)
    const isNumeric = model.kind === "number" || model.kind === "bigint"
    if (isNumeric && edge) yield* edgeNumbers(random, model.bounds, edge).filter(Number.isFinite).map(asKind)
    if (model.kind === "opaque") yield* place.carrier.binaries(random, edge)
    if (isHopeless) return
    if (model.prefersSample && random.chance(0.6)) yield sample()
    if (model.kind === "string") yield* harmless(model.bounds, typicalTexts(random, model.bounds, name))
    else if (isNumeric) {
      for (const number of typicalNumbers(random, model.bounds, name, sharedNumber ?? random.int(1, 9)))
        if (Number.isFinite(number)) yield asKind(number)
    } else if (model.kind === "constants") yield* random.shuffled(model.values)
    else if (model.kind === "unknown" || place.isOnWire) yield* random.shuffled(anyJson)
    for (let count = 0; count < 3; count++) yield sample()
  }

  function* encodedProposals(model: Model & { kind: "encoded" }, place: Place): Iterable<unknown> {
    const fromWire = () => build(model.wire, place)
    const fromDecoded = () => {
      const decoded = build(model.decoded, { ...place, isOnWire: false })
      return decoded instanceof Stuck ? decoded : orStuck(() => model.encode(decoded), place)
    }
    const isOpaqueText = model.decoded.kind === "opaque" && model.wire.kind === "string"
    // `new Date` accepts almost any text, so well-known forms such as ISO 8601 are proposed first.
    if (isOpaqueText && style === wanted && !edgeHere()) yield* wellKnownTexts(random, place.name.own.join(" "))
    // A struct is built on its wire side, whose field names are those that values are learned under. A scalar is built
    // on its decoded side, which has its bounds.
    const isNamed = isContainer(model.wire) || (model.decoded.kind === "opaque" && !isOpaqueText)
    const isWireFirst = isNamed ? style === wanted || random.chance(0.8) : random.chance(style.edge ? 0.3 : 0)
    yield isWireFirst ? fromWire() : fromDecoded()
    if (isNamed) return
    yield isWireFirst ? fromDecoded() : fromWire()
    if (style === wanted) yield orStuck(() => model.sample(random), place)
  }

  const inside = (place: Place, step: string | number): Place => ({
    ...place,
    path: [...place.path, step],
    ...(typeof step === "string" && {
      key: step,
      // An Option is `{ _tag: "Some", value }` on the wire, and the id in it keeps the name of the field.
      name:
        step === "value" && isIdName(place.name)
          ? place.name
          : { own: wordsInName(step), owner: place.path.length === 0 ? place.carrier.ownerOf(step) : place.name.own }
    })
  })

  const isWanted = ({ isOptional }: ModelMember, place: Place) =>
    !isOptional || (!isCramped(place) && random.chance(style.optional))

  const buildObject = (model: Model & { kind: "object" }, place: Place): unknown => {
    const object: Record<string, unknown> = {}
    // A path is filled from its end, because an inner id was learned together with the ids of its parents.
    for (const member of place.carrier.refers ? model.members.toReversed() : model.members) {
      if (!isWanted(member, place)) continue
      const at = inside(place, member.name)
      const value = valueFor(member.model, at)
      // An invented id would probably get the request a 404, so an optional one is left out.
      const isInvented = isIdName(at.name) && !recalled.has(lookupKeysOf(at.name)[0] ?? "")
      if (member.isOptional && isInvented && style.known === 1 && style === wanted) continue
      if (value instanceof Stuck && !member.isOptional) return value
      if (!(value instanceof Stuck) && value !== undefined) setKey(object, member.name, value)
    }
    for (const [keys, values] of model.entries) {
      for (let count = lengthFor(model, place); count > 0; count--) {
        const key = build(keys, { ...place, name: { own: [], owner: [] } })
        const value =
          typeof key === "string" || typeof key === "number" ? valueFor(values, inside(place, String(key))) : key
        if (!(value instanceof Stuck) && !Object.hasOwn(object, String(key))) setKey(object, String(key), value)
      }
    }
    return object
  }

  const lengthFor = ({ bounds: { minLength = 0, maxLength = Infinity } }: Model, place: Place): number => {
    const edge = edgeHere()
    const isOutermost = place.path.every((step) => typeof step === "string")
    const isEmpty = edge === "noItems" || (edge === "noInnerItems" && !isOutermost) || isCramped(place)
    const longest = maxLength <= 200 ? maxLength : random.pick([2, 3, 30])
    const typical = style.optional === 0 ? 1 : sharedNumber ? 2 : random.int(1, 3)
    const length = isEmpty ? 0 : edge === "most" && isOutermost ? longest : typical
    return Math.min(Math.max(length, minLength), maxLength)
  }

  const buildArray = (model: Model & { kind: "array" }, place: Place): unknown => {
    const items: Array<unknown> = []
    const add = (item: Model) => {
      const value = valueFor(item, inside(place, items.length))
      return value instanceof Stuck ? value : void items.push(value)
    }
    for (const member of model.members) {
      const stuck = isWanted(member, place) ? add(member.model) : new Stuck(place.path)
      if (stuck) return member.isOptional ? items : stuck
    }
    const [repeated, ...last] = model.rest
    const length = lengthFor(model, place) - last.length
    while (repeated && items.length < length) {
      const stuck = add(repeated)
      if (stuck && items.length < (model.bounds.minLength ?? 0)) return stuck
      if (stuck) break
    }
    return last.map(add).find((stuck) => stuck) ?? items
  }

  function* unionProposals(options: ReadonlyArray<Model>, place: Place): Iterable<unknown> {
    // A union chooses null about as often as an optional member is left out.
    const wantsAbsence = isCramped(place) || !random.chance(Math.max(style.optional, 0.1)) || edgeHere() === "blank"
    // Few requests are at each edge, so those that have it in all places choose a member with a bound to try.
    const edge = style.edge?.rate === 1 ? style.edge.kind : undefined
    const lacksBound = (option: Model) => (edge === "most" || edge === "least") && !hasBoundAt(edge, option)
    const rank = (option: Model) => 2 * Number(isAbsence(option) !== wantsAbsence) + Number(lacksBound(option))
    for (const option of random.shuffled(options).toSorted((a, b) => rank(a) - rank(b))) yield build(option, place)
  }

  const compoundProposals = (model: Model, place: Place): Iterable<unknown> | undefined => {
    if (model.kind === "object") return [buildObject(model, place)]
    if (model.kind === "array") return [buildArray(model, place)]
    if (model.kind === "union") return unionProposals(model.options, place)
    if (model.kind === "encoded") return encodedProposals(model, place)
    if (model.kind !== "lazy") return undefined
    const isTooDeep = place.within.filter((each) => each === model).length >= maxRecursion || place.within.length > 12
    return [isTooDeep ? new Stuck(place.path) : build(model.get(), { ...place, within: [...place.within, model] })]
  }

  /**
   * Proposes values until one is accepted. A filter across fields may need other members, or refuse an edge, so each
   * attempt has another style.
   */
  const attempts = (model: Model, place: Place, isHopeless: boolean): unknown => {
    const [outer, outerNumber, isTaken] = [style, sharedNumber, takes(model, place)]
    let stuck = new Stuck(place.path)
    try {
      for (let attempt = 0; attempt < (isHopeless ? 1 : maxAttempts) && steps < maxSteps; attempt++) {
        if (attempt > 0) {
          style = { ...outer, optional: random.pick([0, 0.5, 0.5, 1]), edge: attempt < 3 ? outer.edge : undefined }
          // A filter on an enclosing value may need the equal numbers, so the first attempts keep them.
          if (outerNumber === undefined || attempt > maxAttempts / 3) sharedNumber = drawSharedNumber()
        }
        const compound = compoundProposals(model, place)
        let wasRefused = false
        for (const value of compound ?? scalarProposals(model, place, isHopeless)) {
          if (value instanceof Stuck) stuck = wasRefused || value.path.length < stuck.path.length ? stuck : value
          else if ((compound && !model.isChecked) || isTaken(value)) return value
          else [wasRefused, stuck] = [true, new Stuck(place.path)]
        }
        if (!compound || !wasRefused) break
      }
      return stuck
    } finally {
      style = outer
      sharedNumber = outerNumber
    }
  }

  const build = (model: Model, place: Place): unknown => {
    if (++steps > maxSteps) return new Stuck(place.path)
    const past = experience.get(model) ?? { failures: 0, found: [] }
    experience.set(model, past)
    const value = attempts(model, place, past.found.length === 0 && past.failures >= maxFailures)
    if (!(value instanceof Stuck)) {
      if (past.found.length < 8) past.found.push(value)
      return value
    }
    if (value.path.length > place.path.length || place.within.length >= maxRecursion || steps > maxSteps) return value
    past.failures++
    const sampled = past.failures > maxFailures ? value : orStuck(() => model.sample(random), place)
    return [sampled, ...random.shuffled(past.found)].find(takes(model, place)) ?? value
  }

  const valueFor = (model: Model, place: Place): unknown => {
    // Null is chosen before the memory is asked, which has some id for any name. Otherwise the first account, which can
    // have no `parentAccountId`, would never be made.
    if (place.isOnWire && isNullable(model) && !random.chance(style.optional) && takes(model, place)(null)) return null
    const found = place.isOnWire ? remembered(model, place) : undefined
    if (found) return found.value
    const value = build(model, place)
    if (!(value instanceof Stuck) || !place.isOnWire) return value
    // A value that the service or the user knows may satisfy what no proposal does.
    const isTaken = takes(model, place)
    return (recall.given(place.name, isTaken) ?? recall.learned(place.name, isTaken) ?? { value }).value
  }

  return {
    recalled,
    generate: (model, carrier) =>
      build(model, { path: [], key: "", name: { own: [], owner: [] }, carrier, within: [], isOnWire: true })
  }
}
