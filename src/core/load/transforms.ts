import type { TransformationType } from 'class-transformer';
// Its public functions would also apply @Exclude, which hides a password from replies, and would read 'false' as true.
import type * as Storage from 'class-transformer/cjs/storage';
import type { ModelClass } from '../rule/declarations';
import type { ValueType } from '../rule/validator-like';
import { type Bag, isList, isObject } from '../util/values';
import { convertText } from './conversion';
import { requestClassOf } from './request-type';
import type { Expectation } from './value-type';

const PLAIN_TO_CLASS = 0 as TransformationType;

const PRIMITIVES = new Map<unknown, ValueType>([
  [String, 'string'],
  [Number, 'number'],
  [Boolean, 'boolean'],
]);

const BUILT_IN = new Set(['String', 'Number', 'Boolean', 'Date', 'Array', 'Object', 'Map', 'Set', 'Buffer']);

const CALENDAR_DAY = /^\d{4}-\d\d-\d\d/;

function toDate(value: unknown): unknown {
  if (value === '') return null;
  if (typeof value !== 'string' && typeof value !== 'number') return value;
  const day = CALENDAR_DAY.exec(String(value))?.[0];
  // `new Date()` would read 30 February as a day in March.
  const exists = day === undefined || new Date(day).getUTCDate() === Number(day.slice(8));
  return exists && !Number.isNaN(new Date(value).getTime()) ? new Date(value) : value;
}

let loaded: typeof Storage | undefined;

function transformerStorage(): typeof Storage {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first need
  return (loaded ??= require('class-transformer/cjs/storage') as typeof Storage);
}

/** A request class's own decorators come after those of its entity. */
function metadataOf(modelClass: ModelClass | undefined, property: string) {
  const { defaultMetadataStorage: storage } = transformerStorage();
  const classes = [modelClass, modelClass && requestClassOf(modelClass)].filter((member) => member !== undefined);
  return {
    typeMetadata: classes.map((member) => storage.findTypeMetadata(member, property)).findLast(Boolean),
    functions: classes
      .flatMap((member) => storage.findTransformMetadatas(member, property, PLAIN_TO_CLASS))
      .filter(({ options }) => !options.groups?.length),
  };
}

export function hasTransforms(modelClass: ModelClass | undefined, property: string): boolean {
  const { typeMetadata, functions } = metadataOf(modelClass, property);
  return typeMetadata !== undefined || functions.length > 0;
}

/** What class-transformer's `@Type` and `@Transform` say about one property. */
export class Transforms {
  private readonly typeMetadata;
  private readonly functions;

  constructor(
    modelClass: ModelClass | undefined,
    private readonly model: object,
    private readonly input: Bag,
    private readonly property: string,
  ) {
    ({ typeMetadata: this.typeMetadata, functions: this.functions } = metadataOf(modelClass, property));
  }

  get discriminator(): string | undefined {
    return this.typeMetadata?.options.discriminator?.property;
  }

  get hasFunctions(): boolean {
    return this.functions.length > 0;
  }

  get declaredType(): unknown {
    const { typeMetadata, model, input, property } = this;
    return (
      typeMetadata?.typeFunction?.({ newObject: model, object: input, property }) ??
      (typeMetadata?.reflectedType as unknown)
    );
  }

  /** The class that `@Type` names for `item`, unless it is a built-in one. */
  classOf(item?: unknown): ModelClass | undefined {
    const discriminator = this.typeMetadata?.options.discriminator;
    const subType = discriminator?.subTypes.find(({ name }) => isObject(item) && item[discriminator.property] === name);
    const type = subType?.value ?? this.declaredType;
    return typeof type === 'function' && !BUILT_IN.has(type.name) ? (type as ModelClass) : undefined;
  }

  /** `@Type(() => Number)` and its like say more than the column does. */
  refine(expected: Expectation): Expectation {
    const type = PRIMITIVES.get(this.declaredType);
    return type ? { ...expected, type, isBlankNull: type !== 'string', isSwitch: type === 'boolean' } : expected;
  }

  /** Applies a built-in `@Type`, where the value converts. */
  cast(value: unknown, expected: Expectation): unknown {
    const type = this.declaredType;
    const castItem = (item: unknown) => {
      if (type === Date) return toDate(item);
      if (typeof item !== 'number' && typeof item !== 'boolean') return convertText(item, expected);
      const converted = convertText(String(item), expected);
      return type === String || typeof converted !== 'string' ? converted : item;
    };
    if (type !== Date && !PRIMITIVES.has(type)) return value;
    return isList(value) ? value.map(castItem) : castItem(value);
  }

  apply(value: unknown): unknown {
    const context = { key: this.property, obj: this.input, type: PLAIN_TO_CLASS, options: {} };
    return this.functions.reduce<unknown>(
      (current, { transformFn }) => transformFn({ ...context, value: current }),
      value,
    );
  }
}
