import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Rule } from 'typeorm-rules';

@Entity()
export class Article {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('varchar', { unique: true })
  @Rule.required()
  @Rule.match({ pattern: /^[a-z0-9-]+$/ })
  @Rule.unique()
  slug!: string;

  @Column('varchar')
  @Rule.trim()
  @Rule.required()
  @Rule.string({ max: 80 })
  title!: string;

  @Column('varchar')
  @Rule.in({ range: ['draft', 'published'], on: 'review' })
  status: string = 'draft';
}
