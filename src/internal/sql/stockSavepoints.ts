import type { Fiber } from "../compat/fiber.js"
import type { StockTransaction } from "./sqlClient.js"
import { onlyReads, savepointIn } from "./statements.js"

/** Who sent a statement. */
export interface Sender {
  readonly fiber: Fiber
  readonly transaction: StockTransaction | undefined
}

interface Savepoint {
  readonly fiber: Fiber
  readonly depth: number
  /** The other fibers that have used this name. On Effect 3, siblings share one. */
  readonly rivals: Set<Fiber>
  /** The nested transaction that the savepoint stands for, once it has sent a statement. */
  owner?: StockTransaction | undefined
  holdsOthersWrites: boolean
}

/** Whether the sender is not part of the nested transaction that has this savepoint. */
const isOutside = (savepoint: Savepoint, { fiber, transaction }: Sender): boolean => {
  const depth = transaction?.[1] ?? 0
  if (depth !== savepoint.depth) return depth < savepoint.depth
  return savepoint.rivals.has(fiber) || (savepoint.owner ??= transaction) !== transaction
}

/**
 * Follows the savepoints of `sql.withTransaction` inside one of our transactions. They do not make their siblings
 * wait, and Effect 3 does not say when one ends, so all that we can do is to notice when a rollback goes wrong.
 */
export class StockSavepoints {
  private readonly open = new Map<string, Savepoint>()

  constructor(private readonly prefix: string) {}

  /** What the statement does to a savepoint of `sql.withTransaction`, if it is about one. */
  parse(statement: string): { readonly verb?: string; readonly name?: string } {
    const savepoint = savepointIn(statement)
    return savepoint?.name.startsWith(this.prefix) ? savepoint : {}
  }

  /** Notes a statement. Gives false for a rollback that would undo a sibling's writes or go to a sibling's savepoint. */
  admits(statement: string, sender: Sender): boolean {
    const { verb, name = "" } = this.parse(statement)
    const known = this.open.get(name)
    if (verb === "ROLLBACK TO") return known === undefined || (known.fiber === sender.fiber && !known.holdsOthersWrites)
    if (verb === "RELEASE") this.open.delete(name)
    else if (verb === "SAVEPOINT") {
      const rivals = known?.rivals.add(known.fiber) ?? new Set()
      rivals.delete(sender.fiber)
      const depth = (sender.transaction?.[1] ?? 0) + 1
      this.open.set(name, { fiber: sender.fiber, depth, rivals, holdsOthersWrites: false })
    } else if (!onlyReads(statement)) {
      for (const savepoint of this.open.values()) savepoint.holdsOthersWrites ||= isOutside(savepoint, sender)
    }
    return true
  }
}
