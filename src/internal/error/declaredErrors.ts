// The errors that an event stream or an RPC declares. A client needs this file, so it holds nothing of a server.
import { classOfAst } from "./encoded.js"
import { type AnySchema, unionMembers, schemaOf, tapDecoded, unionOf } from "./errorSchemas.js"
import { isUpstream, markForeignUpstream } from "./history.js"
import { isApiError, specOf } from "./model.js"
import { type Channel, markReceived, sentSchemas } from "./sent.js"

export interface DeclaredErrors {
  /** The schemas of the declared errors that are not ours. */
  readonly foreign: ReadonlyArray<AnySchema>
  /** Encodes the declared errors and any error of ours. It marks each error that it decodes as another service's. */
  readonly schema: AnySchema
}

export const declaredErrors = (
  schemas: ReadonlyArray<Parameters<typeof schemaOf>[0]>,
  channel: Channel
): DeclaredErrors => {
  const members = schemas.map(schemaOf).flatMap(unionMembers)
  // The error schema of an RPC that is already bound has members of ours with no class behind them.
  const classes = new Set(members.flatMap(({ ast }) => classOfAst(ast) ?? []).filter((Class) => specOf(Class)))
  const mark = (error: unknown) => {
    if (!isApiError(error)) markForeignUpstream(error)
    else if (!isUpstream(error)) markReceived(error, channel)
  }
  // A server that is not bound sends our errors by their classes' own schemas, so those are decoded too.
  const asDeclared = members.length === 0 ? [] : [tapDecoded(unionOf(members), mark)]
  return {
    foreign: members.filter(({ ast }) => classOfAst(ast) === undefined),
    schema: unionOf([...sentSchemas([...classes], channel), ...asDeclared])
  }
}
