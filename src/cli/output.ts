import { isBytes } from '../core/util/values';

const CLEAR_LINE = '\r\x1b[2K';

/** JSON that also holds what a primary key can be. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, converted: unknown) {
    const original = this[key];
    if (isBytes(original)) return Buffer.from(original).toString('hex');
    return typeof original === 'bigint' ? String(original) : converted;
  });
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
}

/** The command's streams. Standard output is its alone: what the application prints goes to standard error. */
export class Output {
  /** Whether a status line can be shown. */
  readonly isTerminal = process.stderr.isTTY === true;
  private readonly send = process.stdout.write.bind(process.stdout);
  private hasFindings = false;
  private hasStatus = false;

  constructor(readonly isJson: boolean) {
    process.stdout.write = process.stderr.write.bind(process.stderr);
    // The reader has left, as `head` does, and needs no explanation.
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') this.warn(error.message);
      process.exit(2);
    });
  }

  /** Waits for a slow reader, so that nothing piles up in memory. */
  async write(text: string): Promise<void> {
    if (process.stdout.isTTY) this.showStatus('');
    if (!this.send(text)) await new Promise((resolve) => process.stdout.once('drain', resolve));
  }

  /** Adds to the `findings` of the JSON document, or prints a line. */
  finding(data: object, toLine: () => string): Promise<void> {
    const opening = this.hasFindings ? ',' : '{"findings":[';
    this.hasFindings = true;
    return this.write(this.isJson ? `${opening}\n${toJson(data)}` : `${toLine()}\n`);
  }

  /** Closes the JSON document with the properties of `summary`, or prints the lines. */
  finish(summary: object, lines: readonly string[]): Promise<void> {
    this.showStatus('');
    if (this.isJson) return this.write(`${this.hasFindings ? '\n' : '{"findings":['}],${toJson(summary).slice(1)}\n`);
    return this.write([...(this.hasFindings ? [''] : []), ...lines, ''].join('\n'));
  }

  async fail(cause: string): Promise<void> {
    this.warn(cause);
    if (this.isJson) await this.finish({ error: cause }, []);
  }

  warn(text: string): void {
    this.showStatus('');
    process.stderr.write(`typeorm-rules: ${text}\n`);
  }

  /** Replaces the terminal's last line. */
  showStatus(line: string): void {
    if (line === '' && !this.hasStatus) return;
    this.hasStatus = line !== '';
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }

  async flush(): Promise<void> {
    await new Promise((resolve) => this.send('', resolve));
    await new Promise((resolve) => process.stderr.write('', resolve));
  }
}
