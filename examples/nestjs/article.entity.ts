import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { Label, Rule } from 'typeorm-rules';
import { Category } from './category.entity';
import type { RequestContext } from './tenants.service';

@Entity()
@Unique(['tenant', 'slug'])
export class Article {
  @PrimaryGeneratedColumn()
  id!: number;

  // It has no rule, so no request can set it.
  @Column()
  tenant!: string;

  @Column()
  @Rule.trim()
  @Rule.required()
  @Rule.string({ max: 80 })
  title!: string;

  @Column()
  @Rule.required()
  @Rule.match({ pattern: /^[a-z0-9-]+$/ })
  @Rule.unique({ targetAttribute: ['tenant', 'slug'], message: 'Another article has this slug.' })
  slug!: string;

  @Column('varchar', { nullable: true })
  @Rule.trim()
  @Rule.email()
  contact?: string | null;

  @Column('integer', { nullable: true })
  @Label('Category')
  @Rule.exist({
    targetRelation: 'category',
    filter: (query, _article, context) => query.andWhere({ tenant: (context as RequestContext).tenant }),
  })
  categoryId?: number | null;

  @ManyToOne(() => Category)
  category?: Category;

  @Column()
  @Rule.required({ on: 'review' })
  @Rule.in({ range: ['draft', 'published'], on: 'review' })
  status: string = 'draft';
}
