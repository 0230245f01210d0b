// A contender that uses a database has a process of its own, so that none pays for another's garbage or async hooks.
import { type ChildProcess, fork } from 'node:child_process';
import type { Logger } from 'typeorm';

type CommandsOf<Commands> = Record<keyof Commands, (...parameters: never[]) => Promise<unknown>>;

/** Starts `file`, which calls `serve()`, and sends it commands. */
export class Worker<Commands extends CommandsOf<Commands>, Name extends string> {
  private readonly process: ChildProcess;

  constructor(
    file: string,
    readonly name: Name,
    connection: object,
  ) {
    this.process = fork(file, [name, JSON.stringify(connection)]);
  }

  ask<Command extends keyof Commands & string>(command: Command, ...parameters: Parameters<Commands[Command]>) {
    return new Promise<Awaited<ReturnType<Commands[Command]>>>((resolve, reject) => {
      const fail = () => reject(new Error(`${this.name} failed in "${command}".`));
      this.process.once('exit', fail).once('message', ([result]: [never]) => {
        this.process.off('exit', fail);
        resolve(result);
      });
      this.process.send([command, ...parameters]);
    });
  }

  stop(): void {
    this.process.kill();
  }
}

/** Answers the parent's commands. One that rejects ends the process, which prints the error. */
export function serve<Commands extends CommandsOf<Commands>>(commands: Commands): void {
  process.on('message', ([command, ...parameters]: [keyof Commands, ...never[]]) => {
    void commands[command](...parameters).then((result) => process.send!([result]));
  });
}

/** A logger that hears of every statement and prints nothing. */
export function statementLogger(logQuery: () => void): Logger {
  const ignore = () => undefined;
  return {
    logQuery,
    logQueryError: ignore,
    logQuerySlow: ignore,
    logSchemaBuild: ignore,
    logMigration: ignore,
    log: ignore,
  };
}
