// The module's own timers keep running where a test has replaced the global ones.
import { clearInterval, setInterval } from 'node:timers';

const LONGEST_TICK = 100;

/** A holder that only reads may be polling for the very write that waits, so reads prove life for this many time-outs. */
const TIMEOUTS_OF_READING = 6;

/**
 * Measures for how long a connection has been quiet, while somebody waits for it. It counts ticks rather than reading
 * the clock, so that a process which was busy or suspended does not take that for a stall.
 */
export class Watchdog {
  /** How many statements are under way. */
  private statements = 0;
  private quietFor = 0;
  private unwrittenFor = 0;
  private timer: NodeJS.Timeout | undefined;

  /** `onTick` answers whether anybody still waits. */
  constructor(private readonly onTick: (quietFor: number) => boolean) {}

  get isBusy(): boolean {
    return this.statements > 0;
  }

  statementBegan(): void {
    this.statements += 1;
  }

  statementEnded(isRead: boolean): void {
    this.statements -= 1;
    if (isRead) this.quietFor = 0;
    else this.reset();
  }

  reset(): void {
    this.quietFor = this.unwrittenFor = 0;
  }

  start(timeout: number): void {
    if (this.timer) return;
    const tick = Math.min(timeout / 10, LONGEST_TICK);
    this.reset();
    this.timer = setInterval(() => {
      if (this.isBusy) return;
      this.quietFor += tick;
      this.unwrittenFor += tick;
      if (!this.onTick(Math.max(this.quietFor, this.unwrittenFor / TIMEOUTS_OF_READING))) this.stop();
    }, tick);
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }
}
