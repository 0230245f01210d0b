import { Turn } from './turn';
import { Watchdog } from './watchdog';

/** How long other writes wait for a quiet transaction that was opened by hand, before they join it. */
const JOIN_AFTER = 1000;

/** A transaction that `startTransaction()` opened on a connection which everybody shares. */
export class ManualTurn extends Turn {
  /** Whether writes that are not known to be its own go into it, as they do in TypeORM alone. */
  isJoinable = false;
  hasOwnWrites = false;
}

function stallMessage(waiter: Turn, holder: Turn, timeout: number): string {
  const remedy =
    holder instanceof ManualTurn
      ? 'Commit or roll back that transaction first, or use one query runner for both.'
      : 'If it is waiting for this write, start the write inside it with the manager that it was given, or do not await the write there.';
  return (
    `${waiter.name} gave up waiting for its connection, which ${holder.name} holds and has not used for ${timeout} ms. ` +
    `${remedy} If it is only slow, raise turnTimeout in enableValidation().`
  );
}

/**
 * Decides who may write on one connection. A rollback undoes everything on its connection, so while a turn that may roll
 * back holds it, the writes of others wait, in order. No wait is endless: one whose holder has gone quiet fails.
 */
export class TurnQueue {
  readonly root = new Turn('', undefined);
  readonly watchdog = new Watchdog((quietFor) => this.onQuiet(quietFor));
  /** Each holder lies inside the one before it. The last one has the connection. */
  private readonly holders = [this.root];
  private readonly unfinished = new Set<Turn>();
  /** Those that wait for the turns inside one to end. */
  private watchers: { readonly turn: Turn; readonly resolve: () => void }[] = [];
  /** Set once a manual transaction has only rolled back the writes of others, as one around a test does. */
  private wrapsTests = false;

  constructor(private readonly timeout: () => number) {
    this.root.state = 'holding';
  }

  get manual(): ManualTurn | undefined {
    const first = this.holders[1];
    return first instanceof ManualTurn ? first : undefined;
  }

  /** The holder in whose queue the children of this turn wait. */
  ownerOf(turn: Turn): Turn {
    while (turn.state !== 'holding') turn = turn.parent!;
    return turn;
  }

  /** Whether a child of this turn would have to wait. */
  isTaken(turn: Turn): boolean {
    return this.ownerOf(turn) !== this.holders.at(-1);
  }

  open(turn: Turn): void {
    this.unfinished.add(turn);
    for (let { parent } = turn; parent; parent = parent.parent) parent.unfinished += 1;
  }

  /** Gives the turn the connection, at once or else by a promise. That resolves to the reason if it did not get it. */
  hold(turn: Turn): Promise<string | undefined> | undefined {
    const { manual } = this;
    if (manual?.isJoinable && this.ownerOf(turn) === this.root) this.join(turn, manual);
    const owner = this.ownerOf(turn);
    if (owner === this.holders.at(-1)) return void this.grant(turn);
    turn.state = 'waiting';
    owner.waiting.push(turn);
    this.watchdog.start(this.timeout());
    return new Promise((resolve) => (turn.wake = resolve));
  }

  end(turn: Turn): void {
    if (turn.state === 'over') return;
    const wasHolding = turn.state === 'holding';
    turn.state = 'over';
    turn.manager = undefined;
    this.unfinished.delete(turn);
    for (let { parent } = turn; parent; parent = parent.parent) parent.unfinished -= 1;
    if (wasHolding) this.passOn(turn);
    if (this.watchers.length > 0) this.notify((watched) => watched.unfinished === 0);
    if (this.unfinished.size === 0) this.watchdog.stop();
  }

  /** Resolves when the turns inside this one have ended, or have gone quiet. */
  settled(turn: Turn): Promise<void> {
    this.watchdog.start(this.timeout());
    return new Promise((resolve) => this.watchers.push({ turn, resolve }));
  }

  /** Ends the turns inside this one, whose transaction is about to be rolled back. */
  cancelInside(outer: Turn, failure: string): void {
    const inside = [...this.unfinished].filter((turn) => turn.isInside(outer));
    for (const holder of this.holders) holder.waiting = holder.waiting.filter((turn) => !turn.isInside(outer));
    for (const turn of inside) {
      turn.wasRolledBack = true;
      turn.wake?.(`${turn.name} ${failure}`);
      this.end(turn);
    }
  }

  /** Notes that a manual transaction was rolled back. */
  rolledBack({ isJoinable, hasOwnWrites }: ManualTurn): void {
    this.wrapsTests = isJoinable && !hasOwnWrites;
  }

  private grant(turn: Turn): void {
    if (turn instanceof ManualTurn) turn.isJoinable = this.wrapsTests;
    turn.state = 'holding';
    this.holders.push(turn);
    this.watchdog.reset();
    turn.wake?.();
    turn.wake = undefined;
  }

  private passOn(turn: Turn): void {
    if (this.holders.at(-1) === turn) this.holders.pop();
    else this.holders.splice(this.holders.lastIndexOf(turn), 1);
    if (turn.waiting.length > 0) {
      const owner = this.ownerOf(turn);
      owner.waiting = turn.waiting.splice(0).concat(owner.waiting);
    }
    this.grantNext();
  }

  private grantNext(): void {
    const next = this.holders.at(-1)!.waiting.shift();
    if (next) this.grant(next);
  }

  /** Two manual transactions never join, since the rollback of one would erase what the other has committed. */
  private join(turn: Turn, manual: ManualTurn): boolean {
    if (turn instanceof ManualTurn) return false;
    for (let { parent } = turn; parent; parent = parent.parent) parent.unfinished -= 1;
    turn.parent = manual;
    this.open(turn);
    return true;
  }

  private notify(isDue: (turn: Turn) => boolean): void {
    for (const { turn, resolve } of this.watchers) if (isDue(turn)) resolve();
    this.watchers = this.watchers.filter(({ turn }) => !isDue(turn));
  }

  private onQuiet(quietFor: number): boolean {
    const { manual, root, holders } = this;
    const timeout = this.timeout();
    if (manual && manual === holders.at(-1) && quietFor >= Math.min(JOIN_AFTER, timeout / 2)) {
      // The waiting writes may well be its own, made through another manager. Nothing else can tell.
      const queued = root.waiting.splice(0);
      for (const turn of queued) (this.join(turn, manual) ? manual : root).waiting.push(turn);
      manual.isJoinable ||= manual.waiting.length > 0;
      if (manual.waiting.length > 0) return (this.grantNext(), true);
    }
    if (quietFor >= timeout) {
      const holder = holders.at(-1)!;
      // The innermost waiters first: once they have failed, the holders around them may go on.
      const stalled = holders.findLast(({ waiting }) => waiting.length > 0)?.waiting.splice(0) ?? [];
      for (const turn of stalled) turn.wake?.(stallMessage(turn, holder, timeout));
      this.notify(() => true);
      this.watchdog.reset();
    }
    return this.watchers.length > 0 || holders.some(({ waiting }) => waiting.length > 0);
  }
}
