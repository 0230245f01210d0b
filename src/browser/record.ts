import { createValidator } from '../core/rule/aliases';
import { Attribute } from '../core/rule/attribute';
import { Declaration } from '../core/rule/declarations';
import type { Issue } from '../core/rule/issues';
import { convert, tidy } from '../core/load/conversion';
import { ModelType } from '../core/plan/model-type';
import { Plan } from '../core/plan/plan';
import type { AnyModel } from '../core/rule/options';
import { Session } from '../core/run/session';
import { type Rule, stepsOf } from '../core/plan/step';
import { runSession } from '../core/validate';
import type { ValidatorClass } from '../core/validator';
import { type AttributeData, USUALLY_EXPECTED, type ValidatorData } from './protocol';
import { classOf, conditionNamed } from './registry';
import { wordingFrom, WORDING } from './wording';

export type Report = (error: unknown) => void;

/** One attribute of a model, with what the server will be sent for it. */
export interface Input {
  readonly data: AttributeData;
  readonly sent: unknown;
  /** Whether it comes from a form, where a single value may stand for a list of one. */
  readonly isFlat: boolean;
  /** Whether it is to be checked. The others only serve the rules that read them. */
  readonly isWanted: boolean;
  /** The user has not reached it yet, so nothing is compared with it. */
  readonly isUntouched?: boolean;
}

/** What `load()` will assign, or nothing if it will leave the attribute as it is. */
function valueOf({ data, sent, isFlat }: Input): unknown {
  const expected = { ...USUALLY_EXPECTED, ...data.expected };
  return convert(tidy(sent, expected), expected, isFlat);
}

async function specOf(data: ValidatorData, report: Report): Promise<[ValidatorClass, object]> {
  const { options, messages, whenClient, inner } = data;
  const condition = whenClient !== undefined && conditionNamed(whenClient);
  return [
    await classOf(data, report),
    {
      ...options,
      ...(condition && { when: condition }),
      ...(inner && { rule: await specOf(inner, report) }),
      params: { ...(options?.params as object), [WORDING]: wordingFrom(messages) },
    },
  ];
}

async function issuesOf(inputs: readonly Input[], locale: string | undefined, report: Report): Promise<Issue[]> {
  const model: AnyModel = {};
  const declaration = new Declaration();
  const wanted = new Set<string>();
  // The attributes that are sure to have the same value on the server.
  const known = new Set<string>();
  const untouched = new Set<string | undefined>();
  for (const input of inputs) {
    const { attribute, label, isOpaque, isSet } = input.data;
    const value = valueOf(input);
    new Attribute(attribute).write(model, value);
    declaration.labels.set(attribute, label);
    if (input.isWanted) wanted.add(attribute);
    if (!isOpaque && (value !== undefined || !isSet)) known.add(attribute);
    if (input.isUntouched) untouched.add(attribute);
  }

  const all = inputs.flatMap(({ data }) => (data.rules ?? []).map((rule) => ({ ...rule, attribute: data.attribute })));
  const needed = new Set(all.flatMap(({ attribute, reads = [] }) => (wanted.has(attribute) ? reads : [])));
  const rules: Rule[] = [];
  // Each field of a batch rule brings a copy of it.
  for (const rule of new Map(all.map((one) => [one.order, one] as const).sort(([a], [b]) => a - b)).values()) {
    const { attribute, batch = [attribute], reads = [], writes, awaits, code } = rule;
    // Other fields take part only as far as they shape the values that the wanted ones see.
    const matters = batch.some((name) => wanted.has(name)) || (!code && (writes || needed.has(attribute)));
    const canRun = [attribute, ...reads].every((name) => known.has(name)) && !untouched.has(awaits);
    const spec = matters && canRun && (await specOf(rule, report).catch(report));
    const validator = spec && createValidator(...spec);
    if (validator) rules.push({ validator, attributes: batch, unsafe: [], declaredBy: undefined, origin: rule });
    else if (writes) known.delete(attribute);
  }

  // The server has compiled the model's declarations, so the rules go straight into a plan.
  const session = new Session({ locale });
  const run = session.start({ session, source: model, type: new ModelType('Form', [declaration]) });
  run.plan = new Plan(stepsOf('Form', rules));
  return (await runSession(session)).issues;
}

/** Runs the server's engine on the attributes of one model. Whatever cannot be judged here passes. */
export async function checkRecord(
  inputs: readonly Input[],
  locale: string | undefined,
  report: Report,
): Promise<Issue[]> {
  return (await issuesOf(inputs, locale, report).catch(report)) ?? [];
}
