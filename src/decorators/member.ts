import { declare, type Declaration, type LabelText, type ModelClass } from '../core/rule/declarations';
import { RuleConfigError } from '../core/rule/errors';
import { isObject } from '../core/util/values';

/** A decorator for a member of `Model`. TypeScript infers `Model` from the decorated class. */
export type MemberDecorator<Model = object> = (prototype: Model, member: string) => void;

export function declarationOfMember(prototype: unknown, member: unknown): Declaration {
  if (isObject(member))
    throw new RuleConfigError('Like TypeORM\'s, these decorators need "experimentalDecorators" in tsconfig.json.');
  if (!isObject(prototype) || typeof member !== 'string')
    throw new RuleConfigError('Only a named member of an instance can have rules.');
  return declare(prototype.constructor as ModelClass);
}

/**
 * Sets what messages and forms call the attribute, in all scenarios or in each.
 *
 * @example
 * ```ts
 * class Order {
 *   @Label('VAT number') vatId?: string;
 *   @Label({ default: 'Note', cancel: 'Reason' }) note?: string;
 * }
 * ```
 */
export function Label(text: LabelText): MemberDecorator {
  return (prototype, property) => {
    declarationOfMember(prototype, property).addLabels(prototype.constructor.name, { [property]: text });
  };
}

/**
 * Calls the method before the rules. Returning `false` cancels the validation.
 *
 * @example
 * ```ts
 * class Post {
 *   slug?: string;
 *   @BeforeValidate() fillSlug() {
 *     this.slug ||= 'untitled';
 *   }
 * }
 * ```
 */
export function BeforeValidate(): MemberDecorator {
  return (prototype, method) => {
    declarationOfMember(prototype, method).listeners.beforeValidate.push(method);
  };
}

/**
 * Calls the method after the rules. It may add errors.
 *
 * @example
 * ```ts
 * class Contact {
 *   @AfterValidate() needsAnyAddress(event: ValidationEvent) {
 *     if (!event.get('email') && !event.get('phone')) event.addError('*', 'Give an email address or a phone number.');
 *   }
 * }
 * ```
 */
export function AfterValidate(): MemberDecorator {
  return (prototype, method) => {
    declarationOfMember(prototype, method).listeners.afterValidate.push(method);
  };
}
