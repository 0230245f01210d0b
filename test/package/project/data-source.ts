import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Rule } from 'typeorm-rules';

@Entity()
class Subscriber {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { unique: true }) @Rule.unique() email!: string;
}

export default new DataSource({ type: 'postgres', url: process.env.DATABASE_URL, entities: [Subscriber] });
