import type { RuleContext, Verdict } from '../core/rule/context';
import type { RuleTarget } from '../core/rule/declarations';
import { execute } from '../core/run/engine';
import type { Field } from '../core/run/field';
import { GroupValidator } from '../core/group-validator';
import { typeOfModel } from '../core/record/classify';
import type { Path } from '../core/rule/issues';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import { DEFAULT_LIMITS, type Limits } from '../core/util/limits';
import { andThen, type MaybeAsync } from '../core/util/maybe-async';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Run } from '../core/run/run';
import { environment, shapeOf } from '../core/record/table-hooks';
import { isList, isObject, isPlainObject } from '../core/util/values';

export interface NestedOptions<Model = AnyModel> extends RuleOptions<Model>, Limits {
  /** The class of the nested model. Relations, embedded objects and instances need none. */
  type?: () => RuleTarget;
  /** `true` demands a list, and `false` one model. Default: what the relation holds, or else either. */
  many?: boolean;
  tooDeep?: string;
  tooMany?: string;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** Validates a related model, an embedded object or a list of them. */
    nested: NestedOptions<Model>;
  }
}

function depthOf(run: Run): number {
  let depth = 0;
  for (let above = run.parent; above; above = above.parent) depth += 1;
  return depth;
}

/**
 * Validates a related model, an embedded object or a list of them, each by its own rules and scenario.
 *
 * @example
 * ```ts
 * @Rule.nested({ type: () => OrderLine }) lines?: OrderLine[];
 * ```
 */
export class NestedValidator extends GroupValidator<NestedOptions> {
  static override readonly alias: string = 'nested';
  /** @internal */
  static override readonly runsInBrowser: boolean = false;
  static override readonly optionTypes: OptionTypes = {
    type: ['function'],
    many: ['boolean'],
    maxDepth: ['number'],
    maxItems: ['number'],
    tooDeep: ['string'],
    tooMany: ['string'],
  };
  /** @internal */
  override readonly checksEmptyList = this.options.many === false;

  checkAll(contexts: readonly RuleContext[]): MaybeAsync<Verdict[]> {
    const children: Run[] = [];
    const verdicts = (contexts as readonly Field[]).map((field) => this.gather(field, children));
    return andThen(execute(children), () => verdicts);
  }

  override toJsonSchema(context: JsonSchemaContext): JsonSchema | undefined {
    return context.modelsOf(this.options.type?.(), this.options.maxItems ?? DEFAULT_LIMITS.maxItems);
  }

  private gather(field: Field, children: Run[]): Verdict {
    const { maxDepth = DEFAULT_LIMITS.maxDepth, maxItems = DEFAULT_LIMITS.maxItems } = this.options;
    const { run, value } = field;
    const shape = shapeOf(run.type);
    const kind = shape?.embeddeds.has(field.attribute) ? 'to-one' : shape?.relations.get(field.attribute)?.kind;
    // Inside `each`, the value is one item of the relation.
    const isWhole = field.path.length === field.step.attribute.path.length;
    if (kind && isWhole && isList(value) === (kind === 'to-one')) return false;
    if (this.options.many === !isList(value)) return false;
    if (depthOf(run) >= maxDepth) return { kind: 'tooDeep', params: { maxDepth } };
    if (!isList(value)) return this.adopt(field, value, field.path, children);
    if (value.length > maxItems) return { kind: 'tooMany', params: { maxItems } };
    for (const [index, item] of value.entries()) {
      const path = [...field.path, index];
      if (!this.adopt(field, item, path, children))
        field.report(path, field.attribute, item, {}, this.alias, { ...this.options });
    }
    return true;
  }

  /** Returns whether `source` can be such a model. One that the call already covers is left alone, which ends cycles. */
  private adopt(field: Field, source: unknown, path: Path, children: Run[]): boolean {
    if (!isObject(source) || isList(source)) return false;
    const { run: parent } = field;
    const { session } = parent;
    if (session.runOf(source)) return true;
    const target = this.options.type?.() ?? environment.tables?.targetOf(parent, field.attribute, source);
    const type = typeOfModel(source, target);
    if (isPlainObject(source) && !target && type.isBlank) {
      throw field.step.mistake('it cannot tell the class of a plain object. Give it "type".');
    }
    // A request class is validated on a temporary instance of its entity, so it is no instance of `modelClass`.
    const isInstance =
      type.modelClass !== undefined && (source instanceof type.modelClass || typeOfModel(source) === type);
    if (!isPlainObject(source) && (!isInstance || (!target && type.isBlank))) return false;
    children.push(session.start({ session, source, type, parent, path }));
    return true;
  }
}
