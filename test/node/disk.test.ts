import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative } from 'node:path';
import { FileValidator, load, toStandardSchema, validate } from 'typeorm-rules';
import { ActiveForm } from 'typeorm-rules/forms';
import { formWith } from '../support/models';

const root = fs.mkdtempSync(join(tmpdir(), 'disk-'));
afterAll(() => fs.rmSync(root, { recursive: true }));
afterEach(() => jest.restoreAllMocks());

function write(name, content = 'text') {
  const path = join(root, name);
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, content);
  return path;
}

function link(name, target) {
  fs.symlinkSync(target, join(root, name));
  return join(root, name);
}

const uploads = join(root, 'uploads');
const [inside, outside] = [write('uploads/a'), write('uploads-private/a')];
const naming = (path, changes = {}) => ({
  originalname: 'a.txt',
  destination: dirname(path),
  filename: basename(path),
  path,
  size: 4,
  ...changes,
});
const issuesOf = (value, options = {}) => new FileValidator(options).validateSync(value).issues;
const REFUSED = [{ path: ['value'], code: 'file', message: 'Value could not be read.', params: {} }];

/** A test cannot set when a file was created, so it changes what the system reports. */
function reportStats(changes) {
  const { lstatSync } = fs;
  jest.spyOn(fs, 'lstatSync').mockImplementation((path) => Object.assign(lstatSync(path), changes));
}
const LONG_AGO = Date.UTC(2020, 0);

describe('a disk upload', () => {
  test('passes if multer could just have written it', () => {
    expect(issuesOf(naming(inside))).toEqual([]);
    expect(issuesOf(naming(write('uploads/empty', ''), { size: 0 }))).toEqual([]);
  });

  test.each([
    ['is missing', naming(join(uploads, 'missing'))],
    ['is a folder', naming(uploads, { size: fs.statSync(uploads).size })],
    ['is a link', naming(link('uploads/link', inside))],
    ['is larger than it claims', naming(inside, { size: 1 })],
    ['is smaller than it claims', naming(inside, { size: 5000 })],
    ['is not at its destination', naming(outside, { destination: uploads })],
    ['has another file name', naming(inside, { filename: 'b' })],
    ['has no destination', naming(inside, { destination: undefined })],
    ['has a path that no file can have', naming(`${inside}\0`)],
  ])('gets one and the same issue if it %s', (_name, value) => {
    expect(issuesOf(value)).toEqual(REFUSED);
    expect(issuesOf(value, { maxSize: 2, extensions: 'png', checkExtensionByMimeType: false })).toEqual(REFUSED);
  });

  test.each([
    [{ birthtimeMs: LONG_AGO }, REFUSED],
    [{ birthtimeMs: 0, ctimeMs: LONG_AGO }, REFUSED],
    [{ birthtimeMs: 0 }, []],
  ])('must be younger than the process: %j', (stats, expected) => {
    reportStats(stats);
    expect(issuesOf(naming(inside))).toEqual(expected);
  });

  test('cannot lie in a file system without storage', () => {
    reportStats({ blocks: 0 });
    jest.spyOn(fs, 'statfsSync').mockReturnValue({ blocks: 0 } as never);
    expect(issuesOf(naming(inside))).toEqual(REFUSED);
  });

  test('tells neither load() nor a schema whether an older file exists', async () => {
    reportStats({ birthtimeMs: LONG_AGO });
    const form = formWith([['a', 'file', { extensions: 'txt' }]]);
    const schema = toStandardSchema(form.constructor)['~standard'];
    for (const path of [outside, join(root, 'missing')]) {
      load(form, { a: naming(path) });
      expect((await validate(form)).errors).toEqual({ a: ['A could not be read.'] });
      expect((await schema.validate({ a: naming(path) })).issues).toMatchObject([{ message: 'A could not be read.' }]);
    }
  });
});

describe('with uploadDirectory, a disk upload', () => {
  const options = { uploadDirectory: uploads };

  test('may be of any age, lie in a subfolder, and lack a destination', () => {
    reportStats({ birthtimeMs: LONG_AGO });
    expect(issuesOf({ originalname: 'a.txt', path: write('uploads/2026/a'), size: 4 }, options)).toEqual([]);
  });

  test.each([
    ['a closing slash', `${uploads}/`],
    ['a relative path', relative('.', uploads)],
    ['a link', link('current', uploads)],
  ])('passes if the folder is given with %s', (_name, uploadDirectory) => {
    expect(issuesOf(naming(inside), { uploadDirectory })).toEqual([]);
  });

  test.each([
    ['is missing', naming(join(uploads, 'missing'))],
    ['lies in a folder whose name only begins alike', naming(outside)],
    ['leaves the folder by ".."', naming(`${uploads}/../uploads-private/a`)],
    ['leaves the folder by a link', naming(link('uploads/out', outside))],
    [
      'leaves the folder by ".." after a link',
      naming(`${link('uploads/deep', dirname(write('uploads-private/b/c')))}/../a`),
    ],
    ['has another size than it claims', naming(inside, { size: 1 })],
  ])('is refused if it %s', (_name, value) => expect(issuesOf(value, options)).toEqual(REFUSED));

  test('does not show the folder to a page', () => {
    const form = formWith([['a', 'file', { ...options, maxSize: 4321 }]]);
    const markup = String(new ActiveForm({ id: 'f' }).field(form, 'a').fileInput());
    expect(markup).toContain('maxSize');
    expect(markup).not.toContain(basename(root));
  });
});
