import { BaseEntity, Column, Entity, Index, LessThan, PrimaryColumn } from 'typeorm';
import { ImageCaptcha } from 'typeorm-rules';

@Entity('challenges')
export class Challenge extends BaseEntity {
  @PrimaryColumn('varchar', { length: 32 })
  id!: string;

  @Column('varchar', { length: 64 })
  value!: string;

  /** In milliseconds since 1970. */
  @Column('bigint')
  @Index('challenges_expiry')
  expiresAt!: number;
}

/** Challenges wait in a table, so that any process can check what another has issued. */
export const captcha = new ImageCaptcha({
  store: {
    async set(id, value, lifetime) {
      await Challenge.delete({ expiresAt: LessThan(Date.now()) });
      await Challenge.insert({ id, value, expiresAt: Date.now() + lifetime });
    },
    async take(id) {
      const challenge = await Challenge.findOneBy({ id });
      // Of two requests that found the row, only one can delete it.
      return challenge && (await Challenge.delete({ id })).affected === 1 ? challenge.value : undefined;
    },
  },
});
