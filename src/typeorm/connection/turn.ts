import type { EntityManager } from 'typeorm';

/**
 * A piece of work on one connection: a write, a transaction or a single statement. Work that starts inside it, as in a
 * listener, is its child. An exclusive turn holds the connection, and while it does only its children may write.
 */
export class Turn {
  state: 'open' | 'waiting' | 'holding' | 'over' = 'open';
  /** Set when its transaction was rolled back before it had finished. */
  wasRolledBack = false;
  /** Its children that wait for the connection, in order. */
  waiting: Turn[] = [];
  /** How many turns inside it, at any depth, have not ended. */
  unfinished = 0;
  /** Ends its wait, with the reason if it did not get the connection. */
  wake: ((failure?: string) => void) | undefined;
  /** For the callback of `transaction()`: the manager that it was given. */
  manager: EntityManager | undefined;
  /** For `transaction()`: how many transactions were open before it. It ends when that many are left. */
  depth: number | undefined;

  constructor(
    /** What an error calls it, such as `save() of User`. */
    readonly name: string,
    /** The turn on the same connection that it is part of. */
    public parent: Turn | undefined,
    /** The turn, on any connection, in whose chain of calls it began. */
    readonly outer?: Turn,
  ) {}

  isInside(other: Turn): boolean {
    let { parent } = this;
    while (parent && parent !== other) parent = parent.parent;
    return parent !== undefined;
  }

  /** The turn at the top, which stands for the connection itself. */
  get root(): Turn {
    return this.parent?.root ?? this;
  }
}
