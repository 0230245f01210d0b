import { BeforeInsert, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { ActiveRecord, Label, Model, Rule } from 'typeorm-rules';
import { captcha } from './captcha';
import { hashPassword, matchesHash } from './passwords';

const lowerCase = (email: string) => email.toLowerCase();

@Entity('accounts')
export class Account extends ActiveRecord {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('varchar', { length: 254, unique: true })
  @Rule.trim()
  @Rule.required()
  @Rule.email()
  @Rule.filter({ filter: lowerCase })
  @Rule.unique({ message: 'This address already has an account.' })
  email!: string;

  @Rule.required({ on: 'register' })
  @Rule.string({ min: 10, max: 200, on: 'register' })
  password?: string;

  @Label('Password again')
  @Rule.required({ on: 'register' })
  @Rule.compare({ compareAttribute: 'password', on: 'register', message: 'The passwords differ.' })
  passwordRepeat?: string;

  @Label('Security code')
  @Rule.captcha({ provider: captcha, on: 'register' })
  securityCode?: unknown;

  @Column('varchar', { length: 128, select: false })
  passwordHash!: string;

  // Runs only after the rules have passed.
  @BeforeInsert()
  async storeHash(): Promise<void> {
    this.passwordHash = await hashPassword(this.password!);
  }
}

/** A form without a table. */
export class SignIn extends Model {
  @Rule.trim()
  @Rule.required()
  @Rule.email()
  @Rule.filter({ filter: lowerCase })
  email!: string;

  @Rule.required()
  @Rule.string({ max: 200 })
  password!: string;

  /** The account that these credentials open. Without one, the form has an error. */
  async findAccount(): Promise<Account | undefined> {
    if (!(await this.validate())) return undefined;
    const account = await Account.findOne({ where: { email: this.email }, select: { id: true, passwordHash: true } });
    if (await matchesHash(this.password, account?.passwordHash)) return account!;
    this.addError('password', 'The address or the password is wrong.');
    return undefined;
  }
}
