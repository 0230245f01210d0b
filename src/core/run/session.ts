import type { Manager } from '../rule/context';
import type { RuleTarget } from '../rule/declarations';
import { below, type Issue } from '../rule/issues';
import { withDefaults, withoutLookups } from './defaults';
import { type CallOptions, Run, type RunSetup, type SessionLike } from './run';
import { environment } from '../record/table-hooks';

export type { CallOptions };

/** @internal */
declare module '../record/table-hooks' {
  interface TableHooks {
    /** A run that knows the record's table, or nothing if the model is not an entity. */
    createRun(setup: RunSetup): Run | undefined;
    /** The entity manager for a run's queries. Throws if there is none to be found. */
    managerFor(run: Run): Manager;
    /** The class or schema of the relation or embedded object `attribute`. */
    targetOf(run: Run, attribute: string, value: object): RuleTarget | undefined;
  }
}

/** The type of a request class sets up its own runs. */
interface OwnRuns {
  readonly name: string;
  startRun?(setup: RunSetup): Run;
  finishRun?(run: Run): void;
}

/**
 * The runs that are validated together, with the options of the call. `validate()` makes one session, and `nested` adds
 * runs to it for the records that it reaches. A write may need several sessions.
 */
export class Session implements SessionLike {
  readonly options: CallOptions;
  runs: Run[] = [];
  /** What the TypeORM layer keeps for the length of the session, such as the state of its lookups. */
  storage: object | undefined;
  /** Built on the first `runOf()`, which most sessions never call. */
  bySource?: Map<object, Run>;

  constructor(
    options: CallOptions,
    readonly isSync = false,
  ) {
    this.options = withDefaults(options);
  }

  /** The run of a record that this call already covers. */
  runOf(source: object): Run | undefined {
    this.bySource ??= new Map(this.runs.map((run) => [run.source, run]));
    return this.bySource.get(source);
  }

  add<Added extends Run>(run: Added): Added {
    // Taken out of the plan, they no longer make it asynchronous, so validateSync() can run the rest.
    if (this.options.lookups === false) {
      run.plan = withoutLookups(run.plan);
      run.followUp &&= withoutLookups(run.followUp);
    }
    // A first push would reserve room for seventeen, and most calls have one record.
    if (this.runs.length === 0) this.runs = [run];
    else this.runs.push(run);
    this.bySource?.set(run.source, run);
    return run;
  }

  /** Adds a run for a record: the TypeORM layer's kind for an entity, and a plain one for any other model. */
  start(setup: RunSetup): Run {
    return this.add(
      (setup.type as OwnRuns).startRun?.(setup) ?? environment.tables?.createRun(setup) ?? new Run(setup),
    );
  }

  close(): void {
    for (const run of this.runs) {
      run.close();
      (run.type as OwnRuns).finishRun?.(run);
    }
  }

  /** The issues of all records, in the order of the records. */
  collectIssues(): Issue[] {
    const first = this.runs[0];
    if (this.runs.length === 1 && first?.path.length === 0 && !first.parent) return first.issues.slice();
    const issues: Issue[] = [];
    for (const run of this.runs) {
      if (!run.parent) for (const issue of run.issues) issues.push(below(run.path, issue));
    }
    return issues;
  }
}
