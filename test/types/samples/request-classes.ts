/* eslint-disable @typescript-eslint/no-unused-vars, no-useless-assignment -- only the types of these values are used */
import { DocumentBuilder } from '@nestjs/swagger';
import { ActiveRecord, Rule, toStandardSchema, withValidation } from 'typeorm-rules';
import { createDto, RulesModule, validationResponse } from 'typeorm-rules/nestjs';

type Same<Left, Right> = (<T>() => T extends Left ? 1 : 2) extends <T>() => T extends Right ? 1 : 2 ? true : false;
type Flat<Type> = { [Key in keyof Type]: Type[Key] };
const holds = <_Claim extends true>() => {};

class User extends ActiveRecord {
  email!: string;
  age?: number | null;
  role!: 'member' | 'admin';
}

class Register extends createDto(User, { scenario: 'register', pick: ['email', 'age'] }) {}
holds<Same<Flat<Register>, { email: string; age?: number | null }>>();

class Edit extends createDto(User, { pick: ['email', 'role'], partial: true }) {}
holds<Same<Flat<Edit>, { email?: string; role?: 'member' | 'admin' }>>();

class Confirm extends Register {
  @Rule.required() code!: string;
}
holds<Same<Flat<Confirm>, { email: string; age?: number | null; code: string }>>();

const { types } = toStandardSchema(Register)['~standard'];
holds<Same<NonNullable<typeof types>['output'], Register>>();

// Without `pick`, only the scenario knows which attributes there are.
holds<Same<InstanceType<ReturnType<typeof all>>['email'], string | undefined>>();
const all = () => createDto(User, { scenario: 'register' });

// @ts-expect-error It was not picked.
void new Register().role;
// @ts-expect-error There is no such attribute.
createDto(User, { pick: ['emial'] });
// @ts-expect-error A method is no attribute.
createDto(User, { pick: ['save'] });
// @ts-expect-error There is no such choice.
createDto(User, { pick: ['email'], unknown: 'reject' });

const counted = withValidation({ locale: 'de' }, async () => 1);
holds<Same<typeof counted, Promise<number>>>();
// @ts-expect-error There is no such default.
withValidation({ scenario: 'register' }, () => {});

new DocumentBuilder().addGlobalResponse(validationResponse);
RulesModule.forRoot({ context: (request: { user: User }) => request.user });
RulesModule.forRootAsync({ useFactory: (user: User) => ({ locale: ({ headers }) => `${headers.host}${user.role}` }) });
