import type { RuleTarget } from '../../core/declarations';
import { byType, execute, runPlans } from '../../core/engine';
import { typeOfModel } from '../../core/identity';
import type { Issue } from '../../core/issues';
import type { Plan } from '../../core/plan';
import type { RunSetup } from '../../core/run';
import { type CallOptions, Session } from '../../core/session';
import type { Step } from '../../core/step';
import { type Bag, isObject, remember } from '../../core/values';
import { inferredPlan } from '../inference/plan';
import { describeWrite, type WriteFacts } from '../lookup/call';
import { RecordRun } from '../record-run';
import type { Row } from '../row';
import { embeddedObject, embeddedsOf, hasNestedRule } from './embedded';
import { nullifyEmpties, settleBooleans } from './normalize';
import { WriteRun } from './write-run';

/** Which rules one look at the rows runs. */
export interface Selection {
  /** All the declared rules with the validation events, or just some of them. */
  readonly declared: boolean | ((step: Step) => boolean);
  readonly inferred: boolean | ((step: Step) => boolean);
}

/** One look at the rows of a write. */
export class Pass {
  private readonly session: Session;
  private readonly runs = new Map<Row, WriteRun>();
  private readonly reachedByNested = new Set<RecordRun>();
  private readonly narrowed = new Map<Plan, Plan>();

  constructor(
    options: CallOptions,
    facts: WriteFacts,
    private readonly selection: Selection,
  ) {
    this.session = new Session(options);
    describeWrite(this.session, facts);
  }

  async check(rows: readonly Row[]): Promise<Issue[]> {
    const { declared, inferred } = this.selection;
    let runs: WriteRun[];
    try {
      runs = rows.map((row) => this.enrol(row)).filter(({ row }) => row.scope?.size !== 0);
      for (
        let level: RecordRun[] = runs;
        declared && level.length > 0;
        level = level.flatMap((run) => this.embeddedIn(run))
      ) {
        await this.runDeclared(level.filter((run) => !this.reachedByNested.has(run)));
      }
      if (inferred) await this.runSelected(runs, inferred, (run) => inferredPlan(run.row.table, run.plan));
    } finally {
      this.close();
    }
    const issues = this.session.collectIssues();
    if (declared === true && issues.length === 0) byType(runs).forEach(settle);
    return issues;
  }

  protected createRun(setup: RunSetup, row: Row): WriteRun {
    return new WriteRun(setup, row);
  }

  private enrol(row: Row): WriteRun {
    return remember(this.runs, row, () => {
      const { session } = this;
      const { source, scenario, path, owner, table } = row;
      const parent = owner && this.enrol(owner);
      const run = session.add(
        this.createRun({ session, source, type: typeOfModel(source, table.target), scenario, parent, path }, row),
      );
      run.borrow();
      return run;
    });
  }

  /** Embedded objects are part of the row, so their rules run unless a `nested` rule is there to decide when. */
  private embeddedIn(parent: RecordRun): RecordRun[] {
    const { session } = this;
    return (parent.isCancelled ? [] : embeddedsOf(parent)).flatMap(({ propertyName, type }) => {
      if (typeof type !== 'function') return [];
      const isGoverned = this.selection.declared === true && hasNestedRule(parent.type, propertyName);
      const source = isGoverned ? (parent.model as Bag)[propertyName] : embeddedObject(parent, propertyName);
      if (!isObject(source)) return [];
      if (isGoverned) {
        const reached = session.runOf(source);
        if (!(reached instanceof RecordRun)) return [];
        this.reachedByNested.add(reached);
        return [reached];
      }
      const setup = { session, source, type: typeOfModel(source, type as RuleTarget), parent, path: [propertyName] };
      return [session.add(parent.embed(setup, propertyName))];
    });
  }

  private async runDeclared(runs: readonly RecordRun[]): Promise<void> {
    const { declared } = this.selection;

    const isQuiet = ({ row }: RecordRun) => declared !== true || row.isQuiet;
    await execute(runs.filter((run) => !isQuiet(run)));
    await this.runSelected(runs.filter(isQuiet), declared, (run) => run.plan);
  }

  private async runSelected<Selected extends RecordRun>(
    runs: readonly Selected[],
    keep: Selection['declared'],
    planOf: (run: Selected) => Plan | undefined,
  ): Promise<void> {
    const selectedOf = (run: Selected) => {
      const plan = planOf(run);
      return plan && typeof keep === 'function' ? remember(this.narrowed, plan, () => plan.filter(keep)) : plan;
    };
    for (const group of byType(runs)) await runPlans(group, (run) => selectedOf(run as Selected));
  }

  private close(): void {
    const entities = new Set<unknown>(this.runs.values());
    // Inner objects first: what their stand-ins copy back may include loans, which are taken back next.
    for (const run of this.session.runs.toReversed()) if (!entities.has(run)) run.close();
    for (const run of this.runs.values()) {
      run.giveBack();
      run.close();
    }
  }
}

function settle(runs: readonly WriteRun[]): void {
  if (!runs[0]!.row.table.isChecked) return;
  for (const { row, plan } of runs) {
    nullifyEmpties(row.table, row.source);
    settleBooleans(row.table, row.source, plan);
  }
}
