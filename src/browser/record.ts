import { createValidator } from '../core/rule/aliases';
import { Attribute } from '../core/rule/attribute';
import { Declaration } from '../core/rule/declarations';
import { concerns } from '../core/rule/issues';
import { convert, tidy } from '../core/load/conversion';
import { ModelType } from '../core/plan/model-type';
import { Plan } from '../core/plan/plan';
import type { AnyModel } from '../core/rule/options';
import { Session } from '../core/run/session';
import { type Rule, stepsOf } from '../core/plan/step';
import { runSession } from '../core/validate';
import type { ValidatorClass } from '../core/validator';
import type { FormIssue } from './types';
import type { FormField } from './field';
import { USUALLY_EXPECTED, type ValidatorData } from './protocol';
import { classOf, conditionNamed } from './registry';
import { MESSAGES } from './wording';

type Report = (error: unknown) => void;

export interface RecordCheck {
  /** The enabled fields of one model. */
  readonly members: readonly FormField[];
  readonly wanted: readonly FormField[];
  readonly isFinal: boolean;
  readonly locale: string | undefined;
  readonly report: Report;
}

/** What `load()` will assign, or nothing if it will leave the attribute as it is. */
function valueOf({ entries, fallback, inputName, data }: FormField): unknown {
  const expected = { ...USUALLY_EXPECTED, ...data.expected };
  const sent = inputName.endsWith('[]') && entries.length > 0 ? entries : (entries[0] ?? fallback);
  return convert(tidy(sent, expected), expected, true);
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
      params: { ...(options?.params as object), [MESSAGES]: messages },
    },
  ];
}

async function issuesOf({ members, wanted, isFinal, locale, report }: RecordCheck): Promise<FormIssue[]> {
  const model: AnyModel = {};
  const declaration = new Declaration();
  const names = new Map<string, string>();
  // The attributes that are sure to have the same value on the server.
  const known = new Set<string>();
  const untouched = new Set<string | undefined>();
  for (const field of members) {
    const { attribute, label, isOpaque, isSet } = field.data;
    const value = valueOf(field);
    new Attribute(attribute).write(model, value);
    declaration.labels.set(attribute, label);
    if (wanted.includes(field)) names.set(attribute, field.name);
    if (!isOpaque && (value !== undefined || !isSet)) known.add(attribute);
    if (!isFinal && field.asked === undefined && field.entries.every((entry) => entry === '')) untouched.add(attribute);
  }

  const all = members.flatMap(({ data }) => (data.rules ?? []).map((rule) => ({ ...rule, attribute: data.attribute })));
  const needed = new Set(all.flatMap(({ attribute, reads = [] }) => (names.has(attribute) ? reads : [])));
  const rules: Rule[] = [];
  // Each field of a batch rule brings a copy of it.
  for (const rule of new Map(all.map((one) => [one.order, one] as const).sort(([a], [b]) => a - b)).values()) {
    const { attribute, batch = [attribute], reads = [], writes, awaits, code } = rule;
    // Other fields take part only as far as they shape the values that the wanted ones see.
    const matters = batch.some((name) => names.has(name)) || (!code && (writes || needed.has(attribute)));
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
  const { issues } = await runSession(session);
  return [...names].flatMap(([attribute, name]) =>
    issues
      .filter((issue) => concerns(issue, attribute))
      .map(({ code, message, params }) => ({ name, code, message, params })),
  );
}

/** Runs the server's engine on the fields of one model. Whatever cannot be judged here passes. */
export async function checkRecord(check: RecordCheck): Promise<FormIssue[]> {
  return (await issuesOf(check).catch(check.report)) ?? [];
}
