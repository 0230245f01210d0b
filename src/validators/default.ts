import type { RuleContext } from '../core/rule/context';
import type { JsonSchemaContext } from '../core/rule/json-schema';
import { andThen, isAsyncFunction, type MaybeAsync } from '../core/util/maybe-async';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator } from '../core/validator';
import { mayReadArgument } from '../core/util/user-code';
import { isBytes, isDate, isList, isObject, isPlainObject, setOwn } from '../core/util/values';

type Supplier<Model> = (model: Model, attribute: string) => unknown;

export interface DefaultOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** Default: null. Each record gets its own copy of an object or a list. */
  value?: Supplier<Model> | string | number | bigint | boolean | object | null;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** Fills an empty attribute. */
    default: DefaultOptions<Model>;
  }
}

function copyOf(value: unknown, copies = new Map<object, object>()): unknown {
  if (!isObject(value)) return value;
  if (isDate(value)) return new Date(value);
  if (isBytes(value)) return Uint8Array.prototype.slice.call(value);
  if (value instanceof Map) return new Map(copyOf([...value], copies) as []);
  if (value instanceof Set) return new Set(copyOf([...value], copies) as []);
  const entries = Object.entries(value);
  // An instance without visible fields, such as a URL, keeps its state where no copy can reach it.
  if (entries.length === 0 && !isList(value) && !isPlainObject(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const copy = isList(value) ? [] : (Object.create(Object.getPrototypeOf(value) as object | null) as object);
  copies.set(value, copy);
  for (const [key, item] of entries) setOwn(copy, key, copyOf(item, copies));
  return copy;
}

/**
 * Fills an empty attribute.
 *
 * @example
 * ```ts
 * @Rule.default({ value: 'draft' }) status?: string;
 * ```
 */
export class DefaultValidator extends Validator<DefaultOptions> {
  static override readonly alias: string = 'default';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = { value: ['any'] };
  override readonly skipsEmpty: boolean = false;
  override readonly isAsync: boolean = isAsyncFunction(this.options.value);
  private readonly supplier =
    typeof this.options.value === 'function' ? (this.options.value as Supplier<AnyModel>) : undefined;

  /** @internal */
  override get fillsFromModel(): boolean {
    return mayReadArgument(this.supplier, 0);
  }

  check(current: unknown, context: RuleContext): MaybeAsync<void> {
    if (!this.isEmpty(current)) return;
    const { supplier } = this;
    if (!supplier) return context.set(copyOf(this.options.value ?? null));
    return andThen(supplier(context.model, context.attribute), (value) => context.set(value));
  }

  override toJsonSchema(context: JsonSchemaContext): undefined {
    if (this.options.isEmpty) context.rewrites();
    else context.fills(this.supplier ? undefined : (this.options.value ?? null));
  }

  /** @internal */
  override traits(): Traits {
    return { writes: 'tidies', failures: [] };
  }
}
