import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, Unique, VersionColumn } from 'typeorm';
import { ActiveRecord, Label, Rule, Scenarios } from 'typeorm-rules';
import { Account } from './account';

export const STATUSES = { open: 'Open', waiting: 'Waiting', done: 'Done' };
export const LARGEST_ATTACHMENT = 2_000_000;

// PostgreSQL cannot store this character.
const WITHOUT_NUL = { pattern: /\0/, not: true };

@Entity('tasks')
@Unique('tasks_title', ['ownerId', 'title'])
@Scenarios<Task>({ bulk: ['title', 'dueDate', 'urgent', 'version'] })
export class Task extends ActiveRecord {
  @PrimaryGeneratedColumn()
  id!: number;

  // No rule names the owner, so no request can set it.
  @Column('integer')
  ownerId!: number;

  @ManyToOne(() => Account, { onDelete: 'CASCADE' })
  owner?: Account;

  @Column('varchar', { length: 80 })
  @Rule.trim()
  @Rule.required()
  @Rule.string({ max: 80 })
  @Rule.match(WITHOUT_NUL)
  @Rule.unique({ targetAttribute: ['ownerId', 'title'], message: 'You already have a task with this title.' })
  title!: string;

  @Column('date', { nullable: true })
  @Label('Due date')
  @Rule.date({ min: '2000-01-01' })
  dueDate?: string | null;

  @Column('varchar', { length: 10 })
  @Rule.required()
  @Rule.in({ range: Object.keys(STATUSES) })
  @Rule.transition({
    allowed: { open: ['waiting', 'done'], waiting: ['open', 'done'], done: ['open'] },
    message: 'This task is done. Reopen it before it waits for anything.',
  })
  status: keyof typeof STATUSES = 'open';

  @Column('varchar', { length: 80, nullable: true })
  @Label('Waiting for')
  @Rule.trim()
  @Rule.required({ when: { status: 'waiting' }, message: 'Say who or what this task is waiting for.' })
  @Rule.string({ max: 80 })
  @Rule.match(WITHOUT_NUL)
  waitingFor?: string | null;

  @Column('boolean')
  @Rule.required()
  @Rule.boolean()
  urgent: boolean = false;

  @Column('text', { nullable: true })
  @Rule.string({ max: 2000 })
  @Rule.match(WITHOUT_NUL)
  notes?: string | null;

  // Multer keeps uploads in memory here. With disk storage, name its folder as `uploadDirectory`.
  @Rule.file({ extensions: 'pdf, png, jpg, jpeg, txt', maxSize: LARGEST_ATTACHMENT })
  attachment?: Express.Multer.File;

  /** The name of the attachment in the upload folder. */
  @Column('varchar', { length: 36, nullable: true })
  attachmentKey?: string | null;

  /** What its owner called it. */
  @Column('text', { nullable: true })
  attachmentName?: string | null;

  /** Travels in a hidden field, so that a form which was opened before the latest change is refused. */
  @VersionColumn({ default: 1 })
  @Rule.version({ message: 'This task was changed after you opened it, so your changes are not saved yet.' })
  version!: number;

  static blank(ownerId: number): Task {
    return Object.assign(new Task(), { ownerId });
  }
}
