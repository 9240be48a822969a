// What a request that has succeeded tells of the service's data.
import { percentDecode } from "../../wire/fieldPath.js"
import { parseJson } from "../../wire/json.js"
import { type Draft, isKnownIn, placesIn } from "./draft.js"
import type { Memory, Owners } from "./memory.js"
import { isReference, type Name, wordsOf } from "./names.js"
import { ownerIn, type Route } from "./route.js"
import type { Answer } from "./send.js"
import type { Target } from "./write.js"

interface NamedValue {
  readonly key: string
  readonly name: Name
  readonly value: unknown
  /** Whether it is an id, or in the path. */
  readonly refers: boolean
}

export const namedValuesOf = ({ inputs }: Draft, route: Route): ReadonlyArray<NamedValue> =>
  placesIn(inputs).flatMap(([path, value]) => {
    const keys = path.slice(1).filter((step) => typeof step === "string")
    const [key, parent] = keys.toReversed()
    if (key === undefined || typeof value === "object") return []
    const isParameter = path[0] === "params"
    const owner = parent === undefined ? ownerIn(route, isParameter ? key : undefined) : wordsOf(parent)
    const named: Name = { owner, own: wordsOf(key) }
    return [{ key, name: named, value, refers: isParameter || isReference(named) }]
  })

const verbs = /^(create|add|new|get|find|list|search|update|register|all|by|id)$/

/** `POST /orders`, `orders.create` and `createOrder` each say that the `id` of the response is an order's. */
const ownersOf = ({ contract, route }: Target): Owners => {
  const noun = wordsOf(contract.endpoint).filter((word) => !verbs.test(word))
  const owners = [ownerIn(route), noun.length > 0 ? noun : wordsOf(contract.group)]
  return owners[0]?.join() === owners[1]?.join() ? owners.slice(1) : owners
}

export const learn = (memory: Memory, target: Target, draft: Draft, answer: Answer): void => {
  const { contract, route } = target
  if (contract.method === "DELETE") return
  // A read may succeed for any id, with an empty list. A write that succeeds has taken or stored its values.
  const sent = namedValuesOf(draft, route).filter(({ value }) => contract.hasBody || isKnownIn(draft, value))
  const pairs = sent.map((each) => [each.name, each.value] as const)
  const created = /([^/?]+)\/?(?:\?.*)?$/.exec(answer.status === 201 ? (answer.headers.location ?? "") : "")?.[1]
  const received = parseJson(answer.text) ?? (created && { id: percentDecode(created) })
  memory.learn(pairs, received, ownersOf(target))
}
