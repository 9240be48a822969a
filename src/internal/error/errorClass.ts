import * as Data from "effect/Data"
import { toDuration } from "../compat/data.js"
import type { Kind } from "../wire/catalog.js"
import { toDetails } from "../wire/detail.js"
import { asText } from "../wire/json.js"
import { readySpec, type Spec } from "../wire/spec.js"
import { toArgs } from "./arguments.js"
import { addSchemaMembers } from "./classSchema.js"
import { classCodec } from "./encoded.js"
import { equalityMembers } from "./equality.js"
import { type AnyClass, type ErrorClass, SpecId } from "./model.js"
import { overridesChecker, setPublic, useMessageGetter } from "./overrides.js"
import { printingMembers } from "./printing.js"
import { setPrivate } from "./privateMember.js"
import { constructorDefaults, type Fields } from "./schema.js"
import { restoreStacks, suspendStacks, wantsStack } from "./stack.js"

/** Builds a class at run time. Its type depends on the fields, which is the one thing that the cast asserts. */
export const makeErrorClass = <Self, Tag extends string, K extends Kind, F extends Fields>(
  spec: Spec,
  fields: F,
  alwaysStack = false
): ErrorClass<Self, Tag, K, F> => {
  const { tag, kind, status, code, title, category, retryable, defaultMessage } = spec
  const names = spec.fields.map((field) => field.name)
  const withDefaults = constructorDefaults(fields)
  const Tagged: new (args?: { readonly message: string }) => Error = Data.TaggedError(tag)<{}> as never

  class Base extends Tagged {
    [member: string]: unknown

    constructor(input?: unknown, rest?: unknown) {
      const args = toArgs(names, input, rest)
      const overrides = overridesOf(new.target, args)
      const given = asText(args.message)
      // With a getter the message is settled below, the same way for every error, so that like ones are equal.
      const message = (overrides?.message ? undefined : given) ?? defaultMessage
      if (alwaysStack || wantsStack(status)) {
        // The stack's first line needs the message now, and Error would keep it out of spreads and encodings.
        super({ message })
        Object.defineProperty(this, "message", { enumerable: true })
      } else {
        const limit = suspendStacks()
        try {
          super()
        } finally {
          restoreStacks(limit)
        }
        this.stack = `${tag}: ${message}`
      }
      if (overrides?.message === undefined) this.message = message
      else useMessageGetter(this, given === undefined ? overrides.message : () => given, spec)
      const values = withDefaults(args)
      for (const name of names) if (values[name] !== undefined) this[name] = values[name]
      this.details = toDetails(args.details)
      const retryAfter = args.retryAfter === undefined ? undefined : toDuration(args.retryAfter)
      if (retryAfter !== undefined && overrides?.retryAfter) setPublic(this, "retryAfter", retryAfter)
      else if (retryAfter !== undefined) this.retryAfter = retryAfter
      if (args.cause !== undefined) setPrivate(this, "cause", args.cause)
      overrides?.onMade?.(this)
    }
  }

  const overridesOf = overridesChecker(Base, spec)

  // What all errors of the class share lives on the prototype, so making one does no work for it.
  Object.assign(Base.prototype, { [SpecId]: spec, kind, status, code, title, category, retryable })
  // What `super.message` gives in a getter.
  setPrivate(Base.prototype, "message", defaultMessage)
  for (const members of [equalityMembers, printingMembers])
    for (const key of Reflect.ownKeys(members)) setPrivate(Base.prototype, key, Reflect.get(members, key))
  Object.assign(Base, { [SpecId]: spec, _tag: tag, kind, status, code, fields })
  Object.defineProperty(Base, "name", { value: tag })
  addSchemaMembers(Base, (Class: AnyClass) => {
    // An API uses the class as a Schema when it is declared, so an override that cannot work stops the start-up.
    overridesOf(Class)
    return classCodec(Class)
  })
  return Base as never
}

export const readyClass = <Self, K extends Kind>(kind: K): ErrorClass<Self, K, K, {}> =>
  makeErrorClass(readySpec(kind), {})
