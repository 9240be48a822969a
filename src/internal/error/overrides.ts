// What a class that extends one of ours may replace. It may compute its message in a getter, but not its status or its
// code, which OpenAPI and clients take from the definition. Each class is checked once, on first use.

import { attempt } from "../wire/attempt.js"
import { asText, getKey } from "../wire/json.js"
import { definitionError, type Spec } from "../wire/spec.js"
import { setPrivate } from "./privateMember.js"

export type Constructor = new (args: never) => object

/** The members that a class computes itself. */
interface Getters {
  readonly message?: ((this: object) => unknown) | undefined
}

const option = (name: string) => `Use the option "${name}" of ApiError.define`

/** Responses, OpenAPI and clients take these from the definition, so they would disagree with an override. */
const fixedMembers = {
  _tag: "Give the tag to ApiError.define",
  kind: option("kind"),
  status: `${option("kind")}, or "status" for one that no kind has`,
  code: option("code"),
  title: option("title"),
  category: option("kind"),
  details: "Pass details to the constructor, or to super() in a constructor of your own",
  remote: "Choose another name",
  stack: "Choose another name"
}

const refuse = ({ tag }: Spec, name: string, form: string): never => {
  const advice = getKey(fixedMembers, name)
  const otherwise =
    name === "message" ? "Write it as `get message()`" : "Remove that, or mark a class field with `declare`"
  throw definitionError(tag, `its class cannot replace "${name}" with ${form}. ${advice ?? otherwise}`)
}

/** The classes from `Class` up to `Base`, without it. */
const subclassesBetween = (Class: Constructor, Base: Constructor): ReadonlyArray<Constructor> =>
  Class === Base || !(Class.prototype instanceof Base)
    ? []
    : [Class, ...subclassesBetween(Object.getPrototypeOf(Class), Base)]

const descriptorOf = (classes: ReadonlyArray<Constructor>, name: string): PropertyDescriptor | undefined =>
  classes.map((Class) => Object.getOwnPropertyDescriptor(Class.prototype, name)).find((member) => member)

const assignedNames = (spec: Spec) => ["message", ...spec.fields.map((field) => field.name)]

const guardedNames = (spec: Spec) => [...Object.keys(fixedMembers), ...assignedNames(spec)]

/** Refuses getters, methods and static members that cannot work, and gives the getters that can. */
const gettersOf = (Class: Constructor, Base: Constructor, spec: Spec): Getters => {
  const classes = subclassesBetween(Class, Base)
  for (const name of guardedNames(spec)) {
    const member = descriptorOf(classes, name)
    if (member && !(name === "message" && member.get)) {
      refuse(spec, name, member.get ? "a getter" : member.set ? "a setter" : "a method")
    }
  }
  for (const name of ["_tag", "kind", "status", "code"]) {
    if (Reflect.get(Class, name) !== Reflect.get(Base, name)) refuse(spec, name, "a static member")
  }
  return { message: descriptorOf(classes, "message")?.get }
}

/**
 * Class fields are set after our constructor has returned, so only a trial error shows them. That runs the class's
 * constructor one more time, and so is kept for a class whose source looks as if it has such a field.
 */
const mayHaveClashingField = (Class: Constructor, Base: Constructor, spec: Spec): boolean => {
  const names = guardedNames(spec).map((name) => name.replace(/\W/g, "\\$&"))
  const name = `(${names.join("|")})`
  // This matches a class field as it is written, and as compilers rewrite it: `this.name = …` or `define(this,
  // "name")`.
  const field = new RegExp(`[\\s;{}]${name}\\s*(=[^=>]|;|\\n|})|this\\.${name}\\s*=[^=]|this, ?["']${name}["']`)
  return subclassesBetween(Class, Base).some((each) => field.test(Function.prototype.toString.call(each)))
}

/** The values of the members that a class must not replace. The stack is left out, as a constructor may trim it. */
const fixedValuesOf = (error: object): ReadonlyMap<string, unknown> =>
  new Map(Object.keys(fixedMembers).flatMap((name) => (name === "stack" ? [] : [[name, Reflect.get(error, name)]])))

/** `before` has the members that the trial error had when our constructor returned. */
const refuseClashingFields = (trial: object, before: ReadonlyMap<string, unknown>, spec: Spec): void => {
  const isReplaced = (name: string) => Reflect.get(trial, name) !== before.get(name)
  // A class field without a value erases the one that the constructor was given.
  const isErased = (name: string) => Object.hasOwn(trial, name) && Reflect.get(trial, name) === undefined
  const name = [...before.keys()].find(isReplaced) ?? assignedNames(spec).find(isErased)
  if (name !== undefined) refuse(spec, name, "a class field")
}

/** What the constructor of a class must do beyond the usual. Most classes need nothing. */
export interface Overrides extends Getters {
  /** Set while a trial error is made. It is called when our constructor is done. */
  readonly onMade?: (error: object) => void
}

const known = new WeakMap<Constructor, Overrides>()

/** Checks a class which extends `Base`. It throws for an override that cannot work. */
export const overridesOf = (
  Class: Constructor,
  { Base, spec }: { readonly Base: Constructor; readonly spec: Spec },
  args?: object
): Overrides => {
  const checked = known.get(Class)
  if (checked !== undefined) return checked
  const getters = gettersOf(Class, Base, spec)
  if (mayHaveClashingField(Class, Base, spec)) {
    let before: ReadonlyMap<string, unknown> = new Map()
    known.set(Class, { ...getters, onMade: (error) => (before = fixedValuesOf(error)) })
    const trial = attempt(() => new Class((args ?? {}) as never))
    known.delete(Class)
    if (trial) refuseClashingFields(trial, before, spec)
    // The constructor has thrown for want of arguments, so the trial is repeated with those of the first real error.
    else if (args === undefined) return getters
  }
  known.set(Class, getters)
  return getters
}

/** Gives an error an enumerable member of its own, even if its class has a getter of that name. */
export const setPublic = (target: object, key: string, value: unknown): void => {
  Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true })
}

const defineComputed = (error: object, key: string, enumerable: boolean, get: () => unknown): void => {
  const set = (value: unknown) => Object.defineProperty(error, key, { value, writable: true })
  Object.defineProperty(error, key, { get, set, enumerable, configurable: true })
}

/**
 * Makes an error's message, and the first line of its stack, come from its class's getter. That runs when they are
 * read, since it may need class fields, which are not set yet.
 */
export const useMessageGetter = (
  error: Error,
  getter: (this: object) => unknown,
  { tag, defaultMessage }: Spec
): void => {
  const stack = String(error.stack)
  const lineEnd = stack.indexOf(`: ${defaultMessage}`)
  // Only V8 starts a stack with the message.
  const frames = lineEnd < 0 ? `\n${stack}` : stack.slice(lineEnd + defaultMessage.length + 2)
  defineComputed(error, "message", true, () => {
    try {
      return asText(getter.call(error)) ?? defaultMessage
    } catch (cause) {
      // The error must still get its answer. As its cause, the fault reaches the log.
      const fault = new Error(`The message getter of ${tag} threw`, { cause })
      // A frozen error takes no cause.
      if (error.cause === undefined) attempt(() => setPrivate(error, "cause", fault))
      return defaultMessage
    }
  })
  defineComputed(error, "stack", false, () => `${tag}: ${error.message}${frames}`)
}
