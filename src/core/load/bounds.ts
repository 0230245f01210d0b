import { translateLabel } from '../../messages/labels';
import { wordMessage } from '../../messages/wording';
import { ValidationError } from '../rule/errors';
import type { Issue, Path } from '../rule/issues';
import { currentDefaults } from '../run/defaults';
import { DEFAULT_LIMITS, type Limits } from '../util/limits';
import type { ModelType } from '../plan/model-type';
import { type Bag, isList, isPlainObject } from '../util/values';
import { type Entry, rowsOf } from './form-data';

/** Where a value lies in the input. */
export interface Place {
  /** The model that the attribute belongs to. */
  readonly type: ModelType;
  readonly attribute: string;
  readonly path: Path;
  /** How many objects or lists lie round the value. A list of models counts as one with its model. */
  readonly depth: number;
}

/** Keeps the reply to a body of nothing but junk small. */
const MOST_UNKNOWN_KEYS = 1000;

/** Code that merges objects carelessly would follow these keys to a prototype. */
function isPrototypeKey(key: string, value: unknown): boolean {
  return key === '__proto__' || (key === 'constructor' && isPlainObject(value) && 'prototype' in value);
}

/** Refuses input, with a `ValidationError`, that is past `maxDepth` or `maxItems`, or has unknown keys. */
export class Bounds {
  readonly maxDepth: number;
  private readonly maxItems: number;
  private unknownKeys: Issue[] | undefined;

  constructor(
    private readonly modelName: string,
    private readonly options: Limits & { locale?: string; scenario?: string },
    defaults: Limits = DEFAULT_LIMITS,
  ) {
    this.maxDepth = options.maxDepth ?? defaults.maxDepth ?? DEFAULT_LIMITS.maxDepth;
    this.maxItems = options.maxItems ?? defaults.maxItems ?? DEFAULT_LIMITS.maxItems;
  }

  /** The place one level further in. */
  enter(place: Place): Place {
    if (place.depth >= this.maxDepth) this.refuse(place, 'load.tooDeep', { maxDepth: this.maxDepth });
    return { ...place, depth: place.depth + 1 };
  }

  rows(value: unknown, place: Place): Entry[] | undefined {
    const rows = rowsOf(value);
    if (rows && rows.length > this.maxItems) this.refuse(place, 'load.tooMany', { maxItems: this.maxItems });
    return rows;
  }

  /** A copy of plain data that shares no list or literal with the request. */
  copy(value: unknown, place: Place): unknown {
    if (!isList(value) && !isPlainObject(value)) return value;
    const inside = this.enter(place);
    const rows = this.rows(value, place);
    if (isList(value)) return rows!.map(([, item]) => this.copy(item, inside));
    const copy: Bag = {};
    for (const [key, item] of rows ?? Object.entries(value)) {
      if (!isPrototypeKey(key, item)) copy[key] = this.copy(item, inside);
    }
    return copy;
  }

  /** Under `unknown: 'refuse'`, notes a key that is not safe. */
  noteUnknownKey(type: ModelType, attribute: string, path: Path): void {
    this.unknownKeys ??= [];
    if (this.unknownKeys.length >= MOST_UNKNOWN_KEYS) return;
    this.unknownKeys.push(this.issueAt({ type, attribute, path, depth: 0 }, 'load.unknown', {}));
  }

  refuseUnknownKeys(): void {
    if (this.unknownKeys) throw new ValidationError(this.modelName, this.unknownKeys);
  }

  private refuse(place: Place, code: string, params: Bag): never {
    throw new ValidationError(this.modelName, [this.issueAt(place, code, params)]);
  }

  private issueAt({ type, attribute, path }: Place, code: string, params: Bag): Issue {
    const locale = this.options.locale ?? currentDefaults()?.locale;
    const values = { ...params, attribute: translateLabel(type.labelOf(attribute, this.options.scenario), locale) };
    const message = wordMessage({ code, variant: undefined, template: undefined, values, locale });
    return { path, code, message, params };
  }
}
