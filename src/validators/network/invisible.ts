const INVISIBLE = /\p{DI}/u;
// Persian and Indic words need joiners, and emoji need them and variation selectors.
const MEANINGFUL = /(?<=[^\0-\x7f])[\u200c\u200d](?=[^\0-\x7f\p{DI}])|(?<=\p{Extended_Pictographic})\ufe0f/gu;

/** Whether an address holds a zero-width character, with which it would look like another address. */
export function hidesCharacters(address: string): boolean {
  return INVISIBLE.test(address) && INVISIBLE.test(address.replace(MEANINGFUL, ''));
}
