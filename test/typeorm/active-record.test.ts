import { instanceToPlain } from 'class-transformer';
import { BeforeInsert, Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { ActiveRecord, Label, Rule, ValidationError } from 'typeorm-rules';
import { describeDatabases } from '../support/databases';
import { make, stored } from '../support/entities';
import { refusal, refusedCodes } from '../support/issues';

@Entity()
class User extends ActiveRecord {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('varchar', { unique: true })
  @Rule.trim()
  @Rule.required()
  @Rule.email()
  @Rule.unique()
  email!: string;

  @Column('varchar', { default: 'member' })
  @Rule.in({ range: ['member', 'admin'], on: 'admin' })
  role!: string;

  @Label('Passphrase')
  @Rule.required({ on: 'register' })
  @Rule.string({ min: 8 })
  @Rule.compare({ on: 'register' })
  password?: string;

  @Rule.safe({ on: 'register' })
  passwordRepeat?: string;
}

@Entity()
class Country extends ActiveRecord {
  @PrimaryColumn('varchar')
  code!: string;

  @BeforeInsert()
  async invite() {
    if (this.code === 'XX') await make(User, { email: 'nobody' }).save();
  }
}

describeDatabases('ActiveRecord', (database) => {
  let dataSource;
  beforeEach(async () => (dataSource = await database.open([User, Country])));

  test('loads the safe attributes, and stores what the filters made of them', async () => {
    const user = new User().setScenario('register');
    user.load({
      id: 7,
      role: 'admin',
      email: ' ann@example.com ',
      password: 'long enough',
      passwordRepeat: 'long enough',
    });
    await user.save();
    expect(await dataSource.manager.find(User)).toEqual([
      make(User, { id: 1, email: 'ann@example.com', role: 'member' }),
    ]);
  });

  test('rejects an invalid record with every error, and stores nothing', async () => {
    const user = new User().setScenario('register');
    user.load({ password: 'short' });
    const error = await refusal(user.save());
    expect(error.errors).toEqual({
      email: ['Email cannot be blank.'],
      password: ['Passphrase needs at least 8 characters.'],
    });
    expect(error.message).toMatch(/^User is invalid\. email: Email cannot be blank\./);
    expect(user.errors).toEqual(error.errors);
    expect(await stored(dataSource, User, 'email')).toEqual([]);
  });

  test.each([
    ['a repository', (user) => dataSource.getRepository(User).save(user)],
    ['an entity manager', (user) => dataSource.manager.save(user)],
    ['a transaction', (user) => dataSource.transaction((manager) => manager.save(user))],
    ['the static method', (user) => User.save(user)],
  ])('is refused through %s', async (_, save) => {
    expect(await refusedCodes(save(make(User, { email: 'ann' })))).toEqual({ email: ['email'] });
  });

  test('trySave tells whether it saved, and a corrected record loses its errors', async () => {
    const user = make(User, { email: 'ann' });
    expect(await user.trySave()).toBe(false);
    expect(user.firstErrors).toEqual({ email: 'Email must be an email address.' });
    user.email = 'ann@example.com';
    expect(await user.trySave()).toBe(true);
    expect(user.hasErrors()).toBe(false);
  });

  test('trySave passes on the refusal of another record that a listener saves', async () => {
    await expect(make(Country, { code: 'XX' }).trySave()).rejects.toBeInstanceOf(ValidationError);
  });

  test('isNewRecord follows saving, loading and removing, also with a natural key', async () => {
    const country = make(Country, { code: 'PT' });
    expect(country.isNewRecord).toBe(true);
    await country.save();
    expect(country.isNewRecord).toBe(false);
    const loaded = await Country.findOneByOrFail({ code: 'PT' });
    expect(loaded.isNewRecord).toBe(false);
    await loaded.remove();
    expect(loaded.isNewRecord).toBe(true);
  });

  test('validate() finds the data source by itself', async () => {
    await make(User, { email: 'ann@example.com' }).save();
    const twin = make(User, { email: 'ann@example.com' });
    expect(await twin.validate()).toBe(false);
    expect(twin.errors).toEqual({ email: ['Email is already taken.'] });
  });

  test('shows no validation state, and takes none from a request', async () => {
    const user = make(User, { email: 'ann', errors: { id: ['x'] }, isNewRecord: false });
    await user.trySave();
    expect(JSON.parse(JSON.stringify(user))).toEqual({ email: 'ann' });
    expect(instanceToPlain(user)).toEqual({ email: 'ann' });
    expect([user.isNewRecord, Object.keys(user.errors)]).toEqual([true, ['email']]);
  });
});
