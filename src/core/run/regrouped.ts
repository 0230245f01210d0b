import type { Plan } from '../plan/plan';
import type { Step } from '../plan/step';
import type { Issue } from '../rule/issues';
import { andThen, inTurn } from '../util/maybe-async';
import type { Run } from './run';
import { runStage } from './stage';

/** The issues that a list has gained since `start`, and for each the place in the plan of the step that reported it. */
interface Gained {
  readonly issues: Issue[];
  readonly start: number;
  places: number[] | undefined;
}

/** A record's issues also go to the records above it. */
function listsOf(runs: readonly Run[]): Gained[] {
  const gainedOf = ({ issues }: Run): Gained => ({ issues, start: issues.length, places: undefined });
  if (runs.every(({ parent }) => !parent)) return runs.map(gainedOf);
  const all = new Set(runs);
  for (const { parent } of all) if (parent) all.add(parent);
  return [...all].map(gainedOf);
}

function sortByPlace({ issues, start, places = [] }: Gained): void {
  const placed = places.map((place, at) => ({ place, issue: issues[start + at]! }));
  placed.sort((left, right) => left.place - right.place).forEach(({ issue }, at) => (issues[start + at] = issue));
}

/** Runs a plan whose lookups are put off to share a round trip, and leaves the issues in the order of its rules. */
export async function runRegrouped(
  plan: Plan,
  runs: readonly Run[],
  runsOf: (step: Step) => readonly Run[],
): Promise<void> {
  const lists = listsOf(runs);
  const notePlace = (step: Step) => {
    for (const list of lists) {
      const { issues, start } = list;
      if (issues.length === start) continue;
      const places = (list.places ??= []);
      while (start + places.length < issues.length) places.push(plan.steps.indexOf(step));
    }
  };
  const run = (stage: readonly Step[]) => andThen(runStage(stage, runsOf, notePlace), () => notePlace(stage[0]!));
  await inTurn(plan.regroupedStages!, run);
  for (const list of lists) if (list.places) sortByPlace(list);
}
