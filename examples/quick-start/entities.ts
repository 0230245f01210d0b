import { randomBytes, scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import {
  BeforeInsert,
  Column,
  Entity,
  ForeignKey,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  Unique,
} from 'typeorm';
import { ActiveRecord, Label, Rule } from 'typeorm-rules';

@Entity('users')
export class User extends ActiveRecord {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('varchar', { length: 254, unique: true })
  @Rule.trim()
  @Rule.required()
  @Rule.email()
  @Rule.unique()
  email!: string;

  // Only the `admin` scenario has a rule for the role, so no other can load it.
  @Column('varchar', { length: 20, default: 'member' })
  @Rule.in({ range: ['member', 'admin'], on: 'admin' })
  role!: string;

  @Label('Passphrase')
  @Rule.required({ on: 'register' })
  @Rule.string({ min: 8 })
  @Rule.compare({ on: 'register' })
  password?: string;

  @Rule.safe({ on: 'register' })
  passwordRepeat?: string;

  @Column('varchar', { nullable: true, select: false })
  passwordHash?: string | null;

  // Runs only after the rules have passed.
  @BeforeInsert()
  async hashPassword(): Promise<void> {
    if (!this.password) return;
    const salt = randomBytes(16).toString('hex');
    const hash = (await promisify(scrypt)(this.password, salt, 32)) as Buffer;
    this.passwordHash = `${salt}:${hash.toString('hex')}`;
  }
}

@Entity('projects')
export class Project extends ActiveRecord {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('varchar', { length: 80 })
  @Rule.trim()
  @Rule.required()
  @Rule.string({ max: 80 })
  name!: string;

  @Column('integer')
  @Label('Owner')
  @Rule.required()
  @Rule.exist({ targetRelation: 'owner' })
  ownerId!: number;

  @ManyToOne(() => User, { onDelete: 'CASCADE' })
  owner?: User;

  @OneToMany(() => Membership, (membership) => membership.project)
  memberships?: Membership[];
}

@Entity('memberships')
@Unique(['projectId', 'userId'])
@ForeignKey(() => Membership, ['projectId', 'mentorId'], ['projectId', 'userId'])
export class Membership extends ActiveRecord {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('integer')
  @Label('Project')
  @Rule.required()
  @Rule.exist({ targetRelation: 'project' })
  projectId!: number;

  @Column('integer')
  @Label('User')
  @Rule.required()
  @Rule.exist({ targetRelation: 'user' })
  @Rule.unique({ targetAttribute: ['projectId', 'userId'], message: '{attribute} is already in this project.' })
  userId!: number;

  @Column('integer', { nullable: true })
  @Label('Mentor')
  @Rule.exist({
    targetAttribute: ['projectId', { mentorId: 'userId' }],
    message: '{attribute} must be a member of the same project.',
  })
  mentorId?: number | null;

  @ManyToOne(() => Project, (project) => project.memberships, { onDelete: 'CASCADE' })
  project?: Project;

  @ManyToOne(() => User, { onDelete: 'CASCADE' })
  user?: User;
}
