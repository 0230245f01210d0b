import type { EntitySchema } from 'typeorm';
import {
  assertUnknownKeys,
  changesStoredRecord,
  pickedAttributes,
  type RequestSpec,
  requestSpecOf,
} from '../core/load/request-spec';
import { defineRequestClass, type RequestType } from '../core/load/request-type';
import { type ModelType, typeOf } from '../core/plan/model-type';
import { type ModelClass, nameOfTarget, ownerOf, type RuleTarget } from '../core/rule/declarations';
import { RuleConfigError } from '../core/rule/errors';
import type { Limits } from '../core/util/limits';
import { type Bag, isList } from '../core/util/values';
import { describeToSwagger } from './swagger';

/** The properties of a model that hold data. */
export type DtoKey<Model> = {
  [Key in keyof Model & string]-?: 0 extends 1 & Model[Key]
    ? Key
    : NonNullable<Model[Key]> extends (...parameters: never[]) => unknown
      ? never
      : Key;
}[keyof Model & string];

export interface DtoOptions<Key extends string = string> extends Limits {
  /** Decides which attributes are safe and which rules run. The request does not carry it to the write. */
  scenario?: string;
  /** The attributes that the request may hold. Default: all that are safe. */
  pick?: readonly Key[];
  /** Reads a change to a stored record: no picked attribute is required, and the write runs what needs the row. */
  partial?: boolean;
  /** `'refuse'` makes each other key an issue with the code `load.unknown`. Default: `'ignore'`. */
  unknown?: 'ignore' | 'refuse';
}

const OPTIONS = ['scenario', 'pick', 'partial', 'unknown', 'maxDepth', 'maxItems'];

/** Nothing, if the rules are not ready: `defineRules()` or `registerValidator()` may come after the imports. */
function readyType(source: RuleTarget): ModelType | undefined {
  try {
    const type = typeOf(source);
    return type.rules.length > 0 ? type : undefined;
  } catch {
    return undefined;
  }
}

/** Finds mistakes at start-up where it can. Compiling the request class finds the rest. */
function assertSpec(source: RuleTarget, options: DtoOptions): void {
  const location = { className: nameOfTarget(ownerOf(source)) };
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown) throw new RuleConfigError(`createDto() has no option "${unknown}".`, location);
  if (!isList(options.pick ?? [])) throw new RuleConfigError('"pick" takes a list of attributes.', location);
  if (requestSpecOf(source)) {
    throw new RuleConfigError('it is a request class. Extend it, or give createDto() the entity.', location);
  }
  assertUnknownKeys(options.unknown);
  const type = readyType(source);
  if (type) pickedAttributes(type, { ...options, source });
}

/** As in a new entity, an initial value stands in for a picked attribute that is left out. */
function copyInitialValues(request: Bag, { spec, picked }: RequestType): void {
  const { modelClass } = typeOf(spec.source);
  if (!modelClass || changesStoredRecord(spec)) return;
  const blank = new (modelClass as new () => Bag)();
  for (const name of picked) if (Object.hasOwn(blank, name) && blank[name] !== undefined) request[name] = blank[name];
}

/**
 * A base class for a request, with the picked attributes of `model` and their rules. `RulesValidationPipe` fills and
 * validates it, and `@nestjs/swagger` documents it.
 *
 * @example
 * class Register extends createDto(User, { scenario: 'register', pick: ['email', 'password'] }) {}
 * class EditUser extends createDto(User, { pick: ['email', 'name'], partial: true }) {}
 */
export function createDto<Model extends object, Key extends DtoKey<Model>>(
  model: ModelClass<Model> | EntitySchema<Model>,
  options: DtoOptions<Key> & { pick: readonly Key[]; partial?: false },
): new () => Pick<Model, Key>;
export function createDto<Model extends object, Key extends DtoKey<Model> = DtoKey<Model>>(
  model: ModelClass<Model> | EntitySchema<Model>,
  options?: DtoOptions<Key>,
): new () => Partial<Pick<Model, Key>>;
export function createDto(source: RuleTarget, options: DtoOptions = {}): new () => object {
  assertSpec(source, options);
  const spec: RequestSpec = { ...options, source };
  class Dto {
    constructor() {
      copyInitialValues(this as Bag, typeOf(new.target) as RequestType);
    }
  }
  Object.defineProperty(Dto, 'name', { value: `${nameOfTarget(source)}Dto` });
  defineRequestClass(Dto, spec);
  describeToSwagger(Dto);
  return Dto;
}
