import { baseClassWith } from '../core/rule/base-classes';
import type { RuleContext } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { Field } from '../core/run/field';
import type { ModelMethods } from '../core/rule/validator-like';
import type { AnyModel } from '../core/rule/options';
import { mayReadArgumentOrThis } from '../core/util/user-code';

/** User code in a rule. It may declare the type that the rules above it have established for `value`. */
export type InlineFunction<Model, Result> = {
  // A method's parameters are compared both ways, which is what permits `(value: string) => …`.
  method(value: unknown, context: RuleContext<Model>): Result | Promise<Result>;
}['method'];

/** A function, or the name of a method of the model. */
export type Inline = InlineFunction<AnyModel, unknown> | string;

function methodOf(name: string, type: ModelMethods): InlineFunction<AnyModel, unknown> {
  const method = type.method(name);
  if (!method) throw new RuleConfigError(`"${name}" is neither a known rule nor a method of ${type.name}.`);
  return method;
}

export function resolveInline(inline: Inline, type: ModelMethods): InlineFunction<AnyModel, unknown> {
  if (typeof inline !== 'string') return inline;
  const base = baseClassWith(inline, type);
  if (base) {
    const hint = inline === 'save' ? ' Did you mean "safe"?' : '';
    throw new RuleConfigError(`"${inline}" is a method of ${base}, and no rule.${hint}`);
  }
  return methodOf(inline, type);
}

/** A method always may, since a subclass can override it. */
export function mayReadModel(inline: Inline): boolean {
  return typeof inline === 'string' || mayReadArgumentOrThis(inline, 1);
}

export function callInline(inline: Inline, value: unknown, context: RuleContext): unknown {
  const code = typeof inline === 'string' ? methodOf(inline, (context as Field).run.type) : inline;
  return code.call(context.model, value, context);
}
