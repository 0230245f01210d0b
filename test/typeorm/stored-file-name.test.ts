import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { load, Rule, validate } from 'typeorm-rules';
import { describeDatabases } from '../support/databases';
import { codesOf, refusedCodes } from '../support/issues';

@Entity()
class Profile {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('varchar')
  @Rule.string()
  name!: string;

  @Column('varchar', { nullable: true })
  @Rule.required()
  @Rule.image({ extensions: 'png' })
  photo!: unknown;

  @Column('simple-array')
  @Rule.file({ maxFiles: 3 })
  papers!: unknown;

  @Column('simple-json')
  @Rule.each({ rule: ['file'] })
  scans!: unknown;
}

const STORED = { name: 'Ann', photo: 'a1.png', papers: ['b1.pdf', 'b2.pdf'], scans: ['c1.pdf'] };

function untouchedForm() {
  const data = new FormData();
  data.append('name', 'Bea');
  for (const name of ['photo', 'papers[]', 'scans[]']) data.append(name, new File([], ''));
  return data;
}

describeDatabases("a column that holds a stored file's name", (database) => {
  async function open() {
    const repository = (await database.open([Profile])).getRepository(Profile);
    const { id } = await repository.save({ ...STORED }, { validate: false });
    const read = () => repository.findOneByOrFail({ id });
    return { repository, read, profile: await read() };
  }

  test.each([
    ['FormData', untouchedForm()],
    ["multer's fields", { name: 'Bea', photo: undefined, papers: [], scans: [] }],
    ['a form without files', { name: 'Bea', photo: '', papers: '', scans: '' }],
  ])('is kept, and passes, when %s brings no file', async (_name, body) => {
    const { repository, read, profile } = await open();
    load(profile, body);
    expect(codesOf(await validate(profile))).toEqual({});
    await repository.save(profile);
    expect(await read()).toMatchObject({ ...STORED, name: 'Bea' });
  });

  test('takes no other name from a request', async () => {
    const { repository, read, profile } = await open();
    load(profile, { photo: 'other.png', papers: ['b1.pdf', 'other.pdf'] });
    const refused = { photo: ['image.uploadRequired'], papers: ['file.uploadRequired'] };
    expect(await refusedCodes(repository.save(profile))).toEqual(refused);
    expect(await read()).toMatchObject(STORED);
  });

  test('takes no name for a new record', async () => {
    const { repository } = await open();
    expect(await refusedCodes(repository.save({ ...STORED }))).toMatchObject({ photo: ['image.uploadRequired'] });
  });
});
