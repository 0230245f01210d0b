import { refusesOptions, verdicts } from './support';

const V4 = '9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d';
const V7 = '017f22e2-79b0-7cc3-98c4-dc0c0c07398f';
const NIL = '00000000-0000-0000-0000-000000000000';

describe('any version', () => {
  verdicts(
    'uuid',
    {},
    {
      valid: [V4, V4.toUpperCase(), V7, NIL, null],
      uuid: [`${V4}\n`, ` ${V4}`, `{${V4}}`, V4.replaceAll('-', ''), V4.slice(1), V4.replace('9', 'g'), [V4], 1],
    },
  );
});

describe('given versions', () => {
  verdicts('uuid', { version: 4 }, { valid: [V4], uuid: [V7, NIL, V4.replace('-9bdd', '-cbdd')] });
  verdicts('uuid', { version: [4, 7] }, { valid: [V4, V7], uuid: [NIL] });
});

refusesOptions('uuid', [
  [{ version: 9 }, /from 1 to 8/],
  [{ version: [] }, /from 1 to 8/],
]);
