import { check, verdicts } from './support';

const SCOTLAND = '\u{1f3f4}\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}';

describe('trim', () => {
  test.each(['\u200bAnn\u200b', '\ufeff \u200eAnn\u00ad\u200d ', '\u202aAnn\u202c'])('strips %j', async (text) => {
    expect((await check('trim', {}, text)).model.field).toBe('Ann');
  });

  test.each(['می\u200cخواهم', '👩\u200d💻', '❤\ufe0f', SCOTLAND, 'അവന\u0d4d\u200d'])(
    'keeps all of %s',
    async (text) => {
      expect((await check('trim', {}, `${text}\u200b`)).model.field).toBe(text);
    },
  );
});

describe('email', () =>
  verdicts(
    'email',
    { enableIDN: true },
    {
      valid: ['ann@نامه\u200cای.com'],
      email: ['ann@example.com\u200b', 'a\u200bnn@example.com', 'ann@exa\u00admple.com', 'ann@bü\u200dcher.de'],
    },
  ));

describe('url', () =>
  verdicts(
    'url',
    { enableIDN: true },
    {
      valid: ['https://example.com/می\u200cخواهم', 'https://example.com/❤\ufe0f\u200d🔥'],
      url: ['https://exam\u200bple.com', 'https://example.com/a\u200b', 'https://example.com/a\u200db'],
    },
  ));
