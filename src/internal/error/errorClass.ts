// The class of an error. All classes extend one root, which has the constructor and the Schema's members, so defining a
// class costs little more than its Spec. The root finds what differs in the `Definition` of the class at hand.
import * as Data from "effect/Data"
import { isSchema } from "effect/Schema"
import { toDuration } from "../compat/data.js"
import { once } from "../wire/cached.js"
import type { Kind } from "../wire/catalog.js"
import { toDetails } from "../wire/detail.js"
import { asText } from "../wire/json.js"
import { definitionError, makeSpec, notFields, readySpec, type Spec } from "../wire/spec.js"
import { toArgs } from "./arguments.js"
import { addSchemaMembers } from "./classSchema.js"
import { classCodec } from "./encoded.js"
import { equalityMembers } from "./equality.js"
import { jsonMembers } from "./jsonForm.js"
import { type AnyClass, type ErrorClass, SpecId } from "./model.js"
import { type Constructor, overridesOf, setPublic, useMessageGetter } from "./overrides.js"
import { printingMembers } from "./printing.js"
import { setPrivate } from "./privateMember.js"
import { constructorDefaults, fieldCodecs, type Fields } from "./schema.js"
import { restoreStacks, suspendStacks, wantsStack } from "./stack.js"

interface Definition {
  readonly spec: Spec
  /** The class that `define` gave. Those that extend it are the user's. */
  readonly Base: Constructor
  readonly fieldNames: ReadonlyArray<string>
  readonly withDefaults: ReturnType<typeof constructorDefaults>
  readonly alwaysStack: boolean
}

const DefinitionId = Symbol("Definition")

type Defined = AnyClass & { readonly [DefinitionId]: Definition }

const defineClass = (Class: Constructor, fields: Fields, given: Pick<Definition, "spec" | "Base" | "alwaysStack">) => {
  const { spec } = given
  const { identifier = spec.tag } = spec
  const definition: Definition = {
    ...given,
    fieldNames: Object.keys(fields),
    withDefaults: constructorDefaults(fields)
  }
  setPrivate(Class.prototype, SpecId, spec)
  setPrivate(Class, "name", identifier)
  return Object.assign(Class, { [SpecId]: spec, [DefinitionId]: definition, identifier, fields })
}

const rootClass = /* @__PURE__ */ once(() => {
  const Yieldable: new (args?: { readonly message: string }) => Error = Data.Error as never

  class Root extends Yieldable {
    [member: string]: unknown
    declare static readonly [DefinitionId]: Definition

    constructor(input?: unknown, rest?: unknown) {
      const definition = new.target[DefinitionId]
      const { spec, fieldNames } = definition
      const args = toArgs(fieldNames, input, rest)
      const overrides = overridesOf(new.target, definition, args)
      const given = asText(args.message)
      // If the class has a getter, `useMessageGetter` below sets the message, even one that was given.
      const message = (overrides.message ? undefined : given) ?? spec.defaultMessage
      if (definition.alwaysStack || wantsStack(spec.status)) {
        // V8 writes the message into the stack now. `Error` makes `message` not enumerable, which would keep it out of
        // spreads and encodings.
        super({ message })
        Object.defineProperty(this, "message", { enumerable: true })
      } else {
        const limit = suspendStacks()
        try {
          super()
        } finally {
          restoreStacks(limit)
        }
        this.stack = `${spec.tag}: ${message}`
      }
      this._tag = spec.tag
      if (overrides.message === undefined) this.message = message
      else useMessageGetter(this, given === undefined ? overrides.message : () => given, spec)
      const values = definition.withDefaults(args)
      for (const name of fieldNames) if (values[name] !== undefined) this[name] = values[name]
      this.details = toDetails(args.details)
      const retryAfter = args.retryAfter === undefined ? undefined : toDuration(args.retryAfter)
      if (retryAfter !== undefined) setPublic(this, "retryAfter", retryAfter)
      if (args.cause !== undefined) setPrivate(this, "cause", args.cause)
      overrides.onMade?.(this)
    }

    /** As on a `Schema.TaggedError`, the tag stays, and the identifier names the new class's Schema. */
    static extend(this: Defined, identifier: string) {
      return (added: Fields) => {
        if (isSchema(added)) throw definitionError(identifier, notFields)
        const definition = this[DefinitionId]
        const fields = { ...this.fields, ...added }
        const spec = { ...makeSpec(this._tag, definition.spec.options, fieldCodecs(identifier, fields)), identifier }
        return defineClass(class extends this {}, fields, { ...definition, spec })
      }
    }
  }

  const members = { ...equalityMembers, ...jsonMembers, ...printingMembers }
  for (const key of Reflect.ownKeys(members)) setPrivate(Root.prototype, key, Reflect.get(members, key))
  addSchemaMembers(Root, (Class: Defined) => {
    // An API uses the class as a Schema when it is declared, so an override that cannot work stops the start-up.
    overridesOf(Class, Class[DefinitionId])
    return classCodec(Class)
  })
  return Root
})

/** Builds a class at run time. Its type depends on the fields, which is the one thing that the cast asserts. */
export const makeErrorClass = <Self, Tag extends string, K extends Kind, F extends Fields>(
  spec: Spec,
  fields: F,
  alwaysStack = false
): ErrorClass<Self, Tag, K, F> => {
  const { tag, kind, status, code, title, category, retryable } = spec
  class Base extends rootClass() {}
  // What all errors of the class share lives on the prototype, so making one does no work for it.
  Object.assign(Base.prototype, { name: tag, kind, status, code, title, category, retryable })
  // This is what `super.message` gives in a subclass's getter.
  setPrivate(Base.prototype, "message", spec.defaultMessage)
  Object.assign(Base, { _tag: tag, kind, status, code })
  return defineClass(Base, fields, { spec, Base, alwaysStack }) as never
}

export const readyClass = <Self, K extends Kind>(kind: K): ErrorClass<Self, K, K, {}> =>
  makeErrorClass(readySpec(kind), {})
