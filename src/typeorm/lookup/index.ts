import { addBuiltIns } from '../../core/rule/aliases';
import { ExistValidator } from './exist';
import type { ExistOptions, UniqueOptions } from './options';
import { UniqueValidator } from './unique';

declare module '../../validators/aliases' {
  interface RuleAliases<Model> {
    /** No other row has this value, or this combination of values. */
    unique: UniqueOptions<Model>;
    /** A row with this value, or this combination of values, exists. */
    exist: ExistOptions<Model>;
  }
}

addBuiltIns({ unique: UniqueValidator, exist: ExistValidator });

export { type ExistOptions, ExistValidator, type UniqueOptions, UniqueValidator };
