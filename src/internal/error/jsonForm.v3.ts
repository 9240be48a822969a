// An error's JSON is public, but a logger that is given the error should show the rest too. Effect's loggers first ask
// a value for its `Redactable` form, and there the error hands them a view with its stack and its cause. Effect 3 asks
// for that form only while a logger runs (`Inspectable.withRedactableContext`), so the view gets nowhere else.
import { NodeInspectSymbol, symbolRedactable } from "effect/Inspectable"
import { publicMembers } from "./equality.js"
import type { ApiError } from "./model.js"
import { printError } from "./printing.js"
import { setPrivate } from "./privateMember.js"

type Loggable = { toJSON(key?: string): object } & ApiError

const viewOf = (error: Loggable): object => {
  const { stack, cause } = error
  const view = {
    ...error.toJSON(),
    ...(String(stack).includes("\n") && { stack }),
    ...(cause !== undefined && { cause: printError(cause) })
  }
  setPrivate(view, NodeInspectSymbol, () => error)
  return view
}

export const jsonMembers = {
  /**
   * The public members only, so that an error which is serialised by accident gives nothing away. It has a parameter
   * because `Inspectable.toJSON` prefers a `toJSON` without one to the `Redactable` form.
   */
  toJSON(this: Loggable, _key?: string): object {
    const json = publicMembers(this)
    // `Inspectable.stringifyCircular` is a replacer of `JSON.stringify`, so it sees only what `toJSON` gave.
    setPrivate(json, symbolRedactable, () => viewOf(this))
    return json
  },

  [symbolRedactable](this: Loggable): object {
    return viewOf(this)
  }
}
