// A draft is a request as plain values, one for each input. It can be changed place by place, and then written out.
import { isObject } from "../../wire/json.js"
import type { Payload } from "./contract.js"
import type { Recalled } from "./memory.js"
import type { Model } from "./model.js"
import type { Edge } from "./scalars.js"

export interface Inputs {
  readonly params?: unknown
  readonly query?: unknown
  readonly headers?: unknown
  readonly payload?: unknown
}

export interface Draft {
  readonly inputs: Inputs
  /** The model of each input that the endpoint has. */
  readonly models: ReadonlyArray<readonly [keyof Inputs, Model]>
  readonly payload: Payload | undefined
  /** The values in it that were learned or given. */
  readonly recalled: Recalled
  readonly edge?: Edge | undefined
  readonly accept?: string | undefined
  readonly isAnonymous?: boolean | undefined
  /** Whether it breaks a rule of its schemas on purpose. */
  readonly isBroken?: boolean | undefined
}

/** A file of a multipart body. With the platform's brand on it, schemas take it for the file that it will become. */
export class Upload {
  readonly key = "file"
  readonly path = "/file"

  constructor(
    readonly name: string,
    readonly contentType: string,
    readonly content: string
  ) {}
}

export type DraftPath = ReadonlyArray<string | number>

export const isRecord = (value: unknown): value is Readonly<Record<string, unknown>> =>
  isObject(value) && !(value instanceof Upload) && !(value instanceof Uint8Array)

const entriesIn = (value: unknown): ReadonlyArray<readonly [string | number, unknown]> =>
  Array.isArray(value) ? [...value.entries()] : isRecord(value) ? Object.entries(value) : []

/** Each place in a value, with the outer ones first. */
export const placesIn = (value: unknown, path: DraftPath = []): ReadonlyArray<readonly [DraftPath, unknown]> =>
  entriesIn(value).flatMap(([step, member]) => [[[...path, step], member], ...placesIn(member, [...path, step])])

export const valueAt = (value: unknown, path: DraftPath): unknown =>
  path.reduce((holder, step) => entriesIn(holder).find(([key]) => key === step)?.[1], value)

const replaced = (holder: unknown, [step, ...rest]: DraftPath, value: unknown): unknown => {
  if (step === undefined) return value
  const members = new Map(entriesIn(holder))
  members.set(step, replaced(members.get(step), rest, value))
  if (members.get(step) === undefined) members.delete(step)
  return Array.isArray(holder) ? [...members.values()] : Object.fromEntries(members)
}

/** A copy with another value at a place. `undefined` removes the place. */
export const withValueAt = (draft: Draft, path: DraftPath, value: unknown): Draft => ({
  ...draft,
  inputs: replaced(draft.inputs, path, value) as Inputs
})

/** Whether a value stands for something that is known to exist. */
export const isKnownIn = ({ recalled }: Draft, value: unknown): boolean =>
  [...recalled.values()].some(({ values, refers }) => refers && values.includes(value))

/** Whether the schema of the input that holds this place accepts it. */
export const isValidAt = ({ inputs, models }: Draft, [input]: DraftPath): boolean =>
  models.every(([key, model]) => key !== input || model.accepts(inputs[key]))
