import { BaseEntity, type SaveOptions } from 'typeorm';
import { addBaseClasses } from '../core/rule/base-classes';
import { ValidationError } from '../core/rule/errors';
import { isNewRecord, typeOfModel } from '../core/record/classify';
import { defineReadOnly, issuesOf, Model } from '../core/model';
import { markStored } from './row/snapshot';
import { tableOf } from './table/table';

/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type -- a class has one parent, so Model's members are copied below */
export interface ActiveRecord extends Model {}

/** TypeORM's `BaseEntity` with the methods of `Model`. */
export class ActiveRecord extends BaseEntity {
  /** Whether the record was neither loaded nor saved, and carries no generated key. */
  declare readonly isNewRecord: boolean;

  override async reload(): Promise<void> {
    await super.reload();
    markStored(tableOf((this.constructor as typeof BaseEntity).getRepository().metadata), this);
  }

  /** Saves, and resolves to `false` where `save()` would reject the record as invalid. `errors` then says why. */
  async trySave(options?: SaveOptions): Promise<boolean> {
    try {
      await this.save(options);
      return true;
    } catch (error) {
      // A listener's own write can be refused too, and that is not this record's fault.
      if (error instanceof ValidationError && issuesOf(this).length > 0) return false;
      throw error;
    }
  }
}

for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(Model.prototype))) {
  if (name !== 'constructor') Object.defineProperty(ActiveRecord.prototype, name, member);
}
addBaseClasses(BaseEntity, ActiveRecord);
defineReadOnly(ActiveRecord.prototype, 'isNewRecord', (record) => isNewRecord(record, typeOfModel(record)));
