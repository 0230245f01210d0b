import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { FileValidator } from 'typeorm-rules';
import { check, refusesOptions } from './support';

const fixture = (name) => readFileSync(join(__dirname, 'fixtures', name));
const file = (name, content: any = 'text') => new File([content], name, { type: 'image/png' });
const codeOf = async (options, value) => (await check('file', options, value)).code;
const folder = mkdtempSync(join(tmpdir(), 'uploads-'));
afterAll(() => rmSync(folder, { recursive: true }));

function onDisk(originalname, content, size = content.length) {
  const destination = mkdtempSync(join(folder, 'file-'));
  const path = join(destination, 'upload');
  writeFileSync(path, content);
  truncateSync(path, size);
  return { originalname, mimetype: 'image/png', destination, filename: 'upload', path, size };
}

const HTML = '<!DOCTYPE html><html><script>alert(1)</script></html>';
const CSV = 'BMI;name;city\r\n22;Zoë;Köln\r\n';

describe.each([
  ['a File', (name, content) => file(name, content)],
  [
    "multer's memory object",
    (originalname, buffer) => ({ originalname, mimetype: 'image/png', buffer, size: buffer.length }),
  ],
  ["multer's disk object", onDisk],
])('%s', (_name, make) => {
  test('is judged by its content, alone or in a list', async () => {
    const [good, bad] = [make('a.png', fixture('wide.png')), make('a.png', Buffer.from(HTML))];
    expect(await codeOf({ extensions: 'png' }, good)).toBe('valid');
    expect(await codeOf({ extensions: 'png' }, [good])).toBe('valid');
    expect(await codeOf({ extensions: 'png', maxFiles: 2 }, [good, bad])).toBe('file.wrongExtension');
    expect(await codeOf({ mimeTypes: 'image/*' }, bad)).toBe('file.wrongMimeType');
  });

  test('is measured in bytes', async () => {
    const upload = make('a.txt', Buffer.from('12345'));
    expect(await codeOf({ minSize: 5, maxSize: 5 }, upload)).toBe('valid');
    expect(await codeOf({ minSize: 6 }, upload)).toBe('file.tooSmall');
    expect(await codeOf({ maxSize: 4 }, upload)).toBe('file.tooBig');
  });
});

test('a Blob has a type but no extension', async () => {
  const blob = new Blob([fixture('wide.png')]);
  expect(await codeOf({ mimeTypes: ['IMAGE/PNG'] }, blob)).toBe('valid');
  expect(await codeOf({ extensions: 'png' }, blob)).toBe('file.wrongExtension');
});

const OFFICE = 'application/vnd.openxmlformats-officedocument';
test.each([
  ['IMG_1.JPG', 'jpg', 'image/jpeg', fixture('wide.jpg')],
  ['a.jpeg', 'png, .JPEG', 'image/png image/jpeg', fixture('wide.jpg')],
  ['a.avif', 'avif', 'image/avif', fixture('wide.avif')],
  ['a.tif', 'tif', 'image/tiff', fixture('wide.tiff')],
  ['a.tar.gz', 'tar.gz', 'application/gzip', gzipSync('x')],
  ['a.tar.gz', 'gz', '*/*', gzipSync('x')],
  ['a.docx', 'docx', `${OFFICE}.wordprocessingml.document`, fixture('letter.docx')],
  ['a.xlsx', 'xlsx', `${OFFICE}.spreadsheetml.sheet`, fixture('sheet.xlsx')],
  ['a.xls', 'xls', 'application/vnd.ms-excel', fixture('sheet.xls')],
  ['a.ods', 'ods', 'application/vnd.oasis.opendocument.spreadsheet', fixture('sheet.ods')],
  ['a.zip', 'zip', 'application/zip', Buffer.from('PK\x05\x06'.padEnd(22, '\0'))],
  ['a.pdf', 'pdf', 'application/pdf', '%PDF-1.4\n%%EOF'],
  ['a.svg', 'svg', 'image/svg+xml', '\ufeff<?xml version="1.0"?>\n<!-- logo --><!DOCTYPE svg [<!ENTITY a "b">]><svg/>'],
  ['a.json', 'json', 'application/json', ' {"a": 1}'],
  ['a.xml', 'xml', 'text/xml', '<list><a/></list>'],
  ['a.html', 'html', 'text/html', HTML],
  ['a.mp4', 'mp4', 'video/*', Buffer.from('\0\0\0\x14ftypisom\0\0\0\0mp41')],
  ['a.heic', 'heic', 'image/heic', Buffer.from('\0\0\0\x14ftypheic\0\0\0\0mif1')],
  ['a.dwg', 'dwg', 'application/octet-stream', Buffer.from('AC1032\0\0\x01\x02')],
  ['a.txt', 'txt', 'text/plain', ''],
  ['a.txt', 'txt', 'text/plain', '<none> was the answer'],
])('%s passes as %p and %p', async (name, extensions, mimeTypes, content) => {
  expect(await codeOf({ extensions, mimeTypes }, file(name, content))).toBe('valid');
});

test.each([
  ['a.png', 'png', fixture('wide.jpg')],
  ['a.png.exe', 'png', fixture('wide.png')],
  ['apng', 'png', fixture('wide.png')],
  ['a.gif', 'gif', `GIF89a${HTML}`],
  ['a.gz', 'tar.gz', gzipSync('x')],
  ['a.docx', 'docx', fixture('sheet.xlsx')],
  ['a.docx', 'docx', fixture('letter.docx').subarray(0, 500)],
  ['a.doc', 'doc', fixture('sheet.xls')],
  ['a.xls', 'xls', fixture('sheet.xls').subarray(0, 20)],
  ['a.csv', 'csv', fixture('sheet.xlsx')],
  ['a.csv', 'csv', HTML],
  ['a.txt', 'txt', Buffer.from('MZ\x90\0\x03\0\0\0\x04\0', 'latin1')],
  ['a.txt', 'txt', Buffer.alloc(100)],
  ['a.svg', 'svg', `<html><svg></svg></html>`],
])('%s with other content or another name fails as %p', async (name, extensions, content) => {
  expect(await codeOf({ extensions }, file(name, content))).toBe('file.wrongExtension');
});

test.each([
  ['UTF-8', Buffer.from(CSV)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${CSV}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${CSV}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${CSV}`, 'utf16le').swap16()],
  ['UTF-16 without a mark', Buffer.from(CSV, 'utf16le')],
  ['Windows-1252', Buffer.from(`${CSV}\x80\x1a`, 'latin1')],
])('a CSV file passes in %s', async (_name, content) => {
  expect(await codeOf({ extensions: 'csv', mimeTypes: 'text/csv' }, file('a.csv', content))).toBe('valid');
});

test('without checkExtensionByMimeType the name alone counts, and no promise is needed', () => {
  const validator = new FileValidator({ extensions: 'png', checkExtensionByMimeType: false });
  expect([file('a.png', HTML), file('a.txt')].map((upload) => validator.validateSync(upload).valid)).toEqual([
    true,
    false,
  ]);
});

test.each([
  [{}, 2, 'file.tooMany'],
  [{ maxFiles: 0 }, 30, 'valid'],
  [{ minFiles: 2 }, 3, 'valid'],
  [{ minFiles: 2, maxFiles: 3 }, 1, 'file.tooFew'],
])('%p with %i files is %s', async (options, count, code) => {
  expect(await codeOf(options, [...Array(count).fill(file('a.txt')), file('', '')])).toBe(code);
});

test.each([[file('', '')], [[file('', '')]], [null]])('the untouched input %p is empty', async (value) => {
  expect(await codeOf({ extensions: 'png' }, value)).toBe('valid');
  expect(await codeOf({ skipOnEmpty: false }, value)).toBe('file.uploadRequired');
});

test.each([['a.png'], [{ name: 'a.png', size: 5 }], [{ originalname: 'a.png', buffer: 'text', size: 4 }]])(
  '%p is no upload',
  async (value) => {
    expect(await codeOf({}, value)).toBe('file.uploadRequired');
  },
);

test('a file on disk that is gone, is a folder or is shorter than stated cannot be read', async () => {
  const upload = onDisk('a.txt', 'text');
  for (const change of [{ path: join(folder, 'gone') }, { path: folder }, { size: 5 }]) {
    expect(await codeOf({ extensions: 'txt' }, { ...upload, ...change })).toBe('file');
  }
});

test('only the start of a large file is read', async () => {
  expect(await codeOf({ extensions: 'png' }, onDisk('a.png', fixture('wide.png'), 2 ** 30))).toBe('valid');
  const large = new File([fixture('wide.png'), new Uint8Array(2 ** 22)], 'a.png');
  const slice = jest.spyOn(large, 'slice');
  expect(await codeOf({ extensions: 'png' }, large)).toBe('valid');
  expect(slice.mock.calls).toEqual([[0, 65536]]);
});

test("the file's name reaches a custom message as plain text, and nothing else", async () => {
  const upload = file('{limit}.txt', 'x'.repeat(2049));
  expect((await check('file', { maxSize: 2048 }, upload)).issues).toEqual([
    { path: ['field'], code: 'file.tooBig', message: 'Field cannot be larger than 2 KiB.', params: { limit: 2048 } },
  ]);
  expect((await check('file', { maxSize: 1, tooBig: '{file} is big.' }, upload)).message).toBe('{limit}.txt is big.');
});

describe('content that does not suit its name', () => {
  const misnamed = file('A.JPG', fixture('wide.png'));

  test.each(['file', 'image'])('is told so by %s, under the code of a wrong extension', async (alias) => {
    expect((await check(alias, { extensions: 'jpg, png' }, misnamed)).issues).toEqual([
      {
        path: ['field'],
        code: `${alias}.wrongExtension`,
        message: 'Field is named as a .jpg file, but its content is of another kind.',
        params: { extensions: 'jpg, png' },
      },
    ]);
  });

  test("gets the rule's own message", async () => {
    const options = { extensions: 'jpg', wrongExtension: 'Only {extensions}.' };
    expect((await check('file', options, misnamed)).message).toBe('Only jpg.');
  });
});

test('a media type that cannot be detected, beside one that can, is warned of once and accepts nothing', async () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const options = { mimeTypes: 'image/png, image/vnd.dwg' };
  expect(await codeOf(options, file('a.png', fixture('wide.png')))).toBe('valid');
  expect(await codeOf(options, file('a.dwg', 'AC1032\0\0\x01\x02'))).toBe('file.wrongMimeType');
  expect(warn.mock.calls).toEqual([[expect.stringContaining(': image/vnd.dwg.'), 'RuleConfigWarning']]);
  warn.mockRestore();
});

refusesOptions('file', [
  [{ minSize: 2, maxSize: 1 }, /minimum is above/],
  [{ minFiles: 3, maxFiles: 2 }, /minimum is above/],
  [{ extensions: [1] }, /take text/],
  [{ mimeTypes: 'image/vnd.dwg, model/*' }, /cannot be told.*: image\/vnd.dwg, model\/\*/],
  [{ uploadDirectory: '' }, /is empty/],
]);
