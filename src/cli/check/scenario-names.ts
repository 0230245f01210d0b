import type { ModelType } from '../../core/plan/model-type';
import { remember, toList } from '../../core/util/values';
import type { Place, Remark } from './remark';

const BUILT_IN = ['default', 'insert', 'update'];
// Among shorter names, one letter makes another word.
const SHORTEST = 4;

/** Whether one letter was added, left out, replaced, or swapped with its neighbour. */
function isOneSlipApart(left: string, right: string): boolean {
  let start = 0;
  while (start < left.length && left[start] === right[start]) start += 1;
  const [a, b] = [left.slice(start), right.slice(start)];
  const isSwap = a[0] === b[1] && a[1] === b[0] && a.slice(2) === b.slice(2);
  return isSwap || a.slice(1) === b.slice(1) || a.slice(1) === b || a === b.slice(1);
}

function nearlyMatch(left: string, right: string): boolean {
  const [a, b] = [left, right].map((name) => name.toLowerCase().replaceAll(/[\s_-]/g, '')) as [string, string];
  if (a === b) return true;
  // `step1` and `step2` are a series.
  if (a.replaceAll(/\d/g, '') === b.replaceAll(/\d/g, '')) return false;
  return Math.max(a.length, b.length) >= SHORTEST && isOneSlipApart(a, b);
}

/**
 * Collects the scenario names of all models, to point out those that nearly match. Naming a scenario is what declares it,
 * so `on: 'regster'` is no error: it makes a rule that never runs.
 */
export class ScenarioNames {
  /** For each name, where it is written. A rule that is inherited, or has several attributes, is one place. */
  private readonly places = new Map<string, Map<unknown, Place>>();

  add(type: ModelType, entity: string, prefix: string): void {
    for (const name of type.scenarios.filter((scenario) => !BUILT_IN.includes(scenario))) {
      const places = remember(this.places, name, () => new Map<unknown, Place>());
      const steps = type.steps.filter(({ validator: { options } }) =>
        [...toList(options.on), ...toList(options.except)].includes(name),
      );
      for (const { rule, attribute, validator } of steps) {
        remember(places, rule.origin, () => ({ entity, attribute: prefix + attribute.name, rule: validator.alias }));
      }
      // Only a scenario list names it.
      if (steps.length === 0) places.set(entity, { entity });
    }
  }

  /** Of two names that nearly match, the rarer is taken for the slip, or else the later. */
  get notes(): Remark[] {
    const declared = [...this.places].sort(([, left], [, right]) => right.size - left.size);
    const trusted = [...BUILT_IN];
    return declared.flatMap(([name, places]) => {
      const other = trusted.find((candidate) => nearlyMatch(name, candidate));
      if (other === undefined) {
        trusted.push(name);
        return [];
      }
      const [first] = this.places.get(other)?.values() ?? [];
      const origin = first ? ` of ${[first.entity, first.attribute].filter(Boolean).join('.')}` : '';
      const message = `the scenario "${name}" nearly matches "${other}"${origin}. Is one of them misspelt?`;
      return [...places.values()].map((place): Remark => ({ code: 'similarScenario', ...place, message }));
    });
  }
}
