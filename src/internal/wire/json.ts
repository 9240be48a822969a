import { attempt } from "./attempt.js"

/** Any JSON value. */
export type Json = string | number | boolean | null | ReadonlyArray<Json> | JsonObject

/** A JSON object. Members that are `undefined` are not written. */
export interface JsonObject {
  readonly [key: string]: Json | undefined
}

export const isObject = (u: unknown): u is JsonObject => typeof u === "object" && u !== null && !Array.isArray(u)

export const asObject = (u: unknown): JsonObject | undefined => (isObject(u) ? u : undefined)

export const asArray = (u: unknown): ReadonlyArray<Json> => (Array.isArray(u) ? u : [])

export const objectsIn = (u: unknown): ReadonlyArray<JsonObject> => asArray(u).filter(isObject)

/** A string with something in it. */
export const asText = (u: unknown): string | undefined => (typeof u === "string" && u !== "" ? u : undefined)

export const isEmpty = (object: object): boolean => {
  for (const _ in object) return false
  return true
}

export const unlessEmpty = <A extends object>(value: A): A | undefined =>
  (Array.isArray(value) ? value.length === 0 : isEmpty(value)) ? undefined : value

/** Assigns a key that came from outside, so that `__proto__` stays data. */
export const setKey = <A>(target: Record<string, A>, key: string, value: A): void => {
  if (key !== "__proto__") target[key] = value
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true })
}

/** Reads a key that came from outside, so that `constructor` finds nothing inherited. */
export const getKey = <A>(source: Readonly<Record<string, A>>, key: string): A | undefined =>
  Object.hasOwn(source, key) ? source[key] : undefined

export const filterKeys = (object: JsonObject, keep: (key: string) => boolean): JsonObject =>
  Object.fromEntries(Object.entries(object).filter(([key]) => keep(key)))

export const parseJson = (text: string): Json | undefined => attempt(() => JSON.parse(text))

/** For places that take only strings: a string as it is, anything else as its JSON text. */
export const jsonText = (value: Json): string => (typeof value === "string" ? value : JSON.stringify(value))

/** The object under `error`, where most envelopes have their content. Beside a `_tag` it is just a field. */
export const errorIn = (json: unknown): JsonObject | undefined =>
  isObject(json) && !json._tag ? asObject(json.error) : undefined
