import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { InferRules, Rule, Rules } from 'typeorm-rules';

export class Address {
  @Column({ nullable: true }) city: string;
}

@Entity()
@InferRules()
@Rules([['address.city', 'required', { on: 'full' }]])
export class User {
  @PrimaryGeneratedColumn() id: number;

  @Column({ unique: true })
  @Rule.trim()
  @Rule.filter({ filter: (text) => (typeof text === 'string' ? text.toLowerCase() : text) })
  @Rule.required()
  @Rule.email()
  email: string;

  @Column({ length: 40, nullable: true }) @Rule.safe() name: string;
  @Column('integer', { nullable: true }) @Rule.integer({ min: 18, max: 120 }) age: number;
  @Column('simple-enum', { enum: ['free', 'pro'] }) @Rule.safe() plan: string = 'free';
  @Column('decimal', { nullable: true }) @Rule.number({ min: 0 }) credit: string;
  @Column('simple-json', { nullable: true }) @Rule.safe() extra: object;
  @Column('simple-array', { nullable: true }) @Rule.each({ rule: ['string', { max: 5 }] }) tags: string[];
  @Column(() => Address) address: Address;
  @ManyToOne(() => User) @Rule.exist() mentor: User;
  @OneToMany(() => Phone, (phone) => phone.user, { cascade: true }) @Rule.nested({ maxItems: 3 }) phones: Phone[];
}

@Entity()
export class Phone {
  @PrimaryGeneratedColumn() id: number;
  @Column() @Rule.required() @Rule.match({ pattern: /^\d+$/ }) number: string;
  @ManyToOne(() => User, (user) => user.phones) user: User;
}
