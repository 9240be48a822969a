/** Sets a member that is not enumerable, and so stays out of spreads and `JSON.stringify`. */
export const setPrivate = (target: object, key: PropertyKey, value: unknown): void => {
  Object.defineProperty(target, key, { value, writable: true, configurable: true })
}
