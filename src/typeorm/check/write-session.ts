import type { RuleTarget } from '../../core/rule/declarations';
import { byType, execute, runPlans } from '../../core/run/engine';
import { classOf, typeOfModel } from '../../core/record/classify';
import type { Issue } from '../../core/rule/issues';
import { andThen, inTurn, type MaybeAsync } from '../../core/util/maybe-async';
import type { Plan } from '../../core/plan/plan';
import type { RunSetup } from '../../core/run/run';
import { type CallOptions, Session } from '../../core/run/session';
import type { Step } from '../../core/plan/step';
import { type Bag, isObject, remember } from '../../core/util/values';
import { inferredPlan, inferredPlanFor } from '../inference/plan';
import { LookupState, type WriteFacts } from '../lookup/shared-state';
import { RowRun } from '../row/row-run';
import type { Row } from '../row/row';
import { embeddedObject, embeddedsOf, hasNestedRule } from './embedded';
import { nullifyEmpties, settleBooleans } from './normalize';
import { concludeLate } from './trust';
import { WriteRun } from './write-run';

/** Which rules one check of the rows runs. */
export interface Selection {
  /** All the declared rules with the validation events, or just some of them. */
  readonly declared: boolean | ((step: Step) => boolean);
  readonly inferred: boolean | ((step: Step) => boolean);
}

/** Runs the rules once over rows of a write: the declared ones, those of embedded objects, then the inferred ones. */
export class WriteSession {
  private readonly session: Session;
  private readonly runs = new Map<Row, WriteRun>();
  private checked: readonly WriteRun[] = [];
  private narrowed: Map<Plan, Plan> | undefined;

  constructor(
    options: CallOptions,
    private readonly facts: WriteFacts,
    private readonly selection: Selection,
  ) {
    this.session = new Session(options);
    this.session.storage = new LookupState(this.session, facts);
  }

  async check(rows: readonly Row[]): Promise<Issue[]> {
    const { declared, inferred } = this.selection;
    let runs: WriteRun[];
    try {
      runs = rows.map((row) => this.enrol(row)).filter(({ row }) => row.coverage.scope?.size !== 0);
      const pending = declared ? this.runDeclared(runs) : undefined;
      if (pending) await pending;
      let holders: RowRun[] = declared ? runs.filter(({ row }) => row.table.metadata.embeddeds.length > 0) : [];
      while (holders.length > 0) {
        const due: RowRun[] = [];
        holders = holders.flatMap((run) => this.embeddedIn(run, due));
        await this.runDeclared(due);
      }
      const inferring = inferred ? runs.filter(({ row, wholePlan }) => inferredPlanFor(row, wholePlan)) : [];
      if (inferring.length > 0)
        await this.runSelected(inferring, inferred, (run) => inferredPlan(run.row.table, run.wholePlan));
      if (this.facts.trust?.putOff.length && this.session.runs.some(({ issues }) => issues.length > 0))
        await this.catchUp();
    } finally {
      this.close();
    }
    const issues = this.session.collectIssues();
    this.checked = runs;
    if (issues.length === 0) this.accept();
    return issues;
  }

  /** Gives the records the form in which they are written. A check without issues does so by itself. */
  accept(): void {
    if (this.selection.declared === true) settle(this.checked);
  }

  protected createRun(setup: RunSetup, row: Row): WriteRun {
    return new WriteRun(setup, row);
  }

  /** The write is refused anyway, so no constraint is going to speak for the lookups that were put off. */
  private async catchUp(): Promise<void> {
    const failures = await Promise.all(this.facts.trust!.putOff.splice(0).map((lookUp) => lookUp()));
    for (const [field, verdict] of failures.flat()) if (!field.hasErrors(field.attribute)) concludeLate(field, verdict);
  }

  private enrol(row: Row): WriteRun {
    const known = this.runs.get(row);
    if (known) return known;
    const { session } = this;
    const { source, table } = row;
    const { scenario, path, owner } = row.origin;
    const parent = owner && this.enrol(owner);
    const type = classOf(source) === table.target ? table.type : typeOfModel(source, table.target);
    const run = session.add(this.createRun({ session, source, type, scenario, parent, path }, row));
    this.runs.set(row, run);
    run.prepare();
    return run;
  }

  /**
   * Embedded objects are part of the row, so their rules run unless a `nested` rule is there to decide when.
   * Gives their runs, and adds to `due` those that are still to be carried out.
   */
  private embeddedIn(parent: RowRun, due: RowRun[]): RowRun[] {
    const { session } = this;
    return (parent.isCancelled ? [] : embeddedsOf(parent)).flatMap(({ propertyName, type }) => {
      if (typeof type !== 'function') return [];
      const isGoverned = this.selection.declared === true && hasNestedRule(parent.type, propertyName);
      const source = isGoverned ? (parent.model as Bag)[propertyName] : embeddedObject(parent, propertyName);
      if (!isObject(source)) return [];
      if (isGoverned) {
        const reached = session.runOf(source);
        return reached instanceof RowRun ? [reached] : [];
      }
      const setup = { session, source, type: typeOfModel(source, type as RuleTarget), parent, path: [propertyName] };
      due.push(session.add(parent.embed(setup, propertyName)));
      return due.slice(-1);
    });
  }

  private runDeclared(runs: readonly RowRun[]): MaybeAsync<void> {
    const { declared } = this.selection;
    const isQuiet = ({ row }: RowRun) => declared !== true || row.isQuiet;
    const quiet = runs.filter(isQuiet);
    if (quiet.length === 0) return execute(runs);
    const runQuiet = () => this.runSelected(quiet, declared, (run) => run.plan);
    return quiet.length === runs.length ? runQuiet() : andThen(execute(runs.filter((run) => !isQuiet(run))), runQuiet);
  }

  private runSelected<Selected extends RowRun>(
    runs: readonly Selected[],
    keep: Selection['declared'],
    planOf: (run: Selected) => Plan | undefined,
  ): MaybeAsync<void> {
    const selectedOf = (run: Selected) => {
      const plan = planOf(run);
      return plan && typeof keep === 'function'
        ? remember((this.narrowed ??= new Map<Plan, Plan>()), plan, () => plan.filter(keep))
        : plan;
    };
    return inTurn(byType(runs), (group) => runPlans(group, (run) => selectedOf(run as Selected)));
  }

  private close(): void {
    const { runs } = this.session;
    const entities = new Set<unknown>(runs.length > this.runs.size ? this.runs.values() : []);
    // Inner objects first: what their temporary instances copy back may include filled values, which are taken out next.
    if (entities.size > 0) for (const run of runs.toReversed()) if (!entities.has(run)) run.close();
    for (const run of this.runs.values()) {
      run.takeFillOut();
      run.close();
    }
  }
}

function settle(runs: readonly WriteRun[]): void {
  for (const { row, plan } of runs) {
    if (!row.table.isChecked || row.coverage.isFinal) continue;
    nullifyEmpties(row.table, row.source);
    settleBooleans(row.table.booleanColumns, row.source, plan);
  }
}
