import { randomBytes, randomInt } from 'node:crypto';
import { RuleConfigError } from '../core/rule/errors';
import { isObject } from '../core/util/values';
import type { CaptchaProvider } from './captcha';
import { ALPHABET, drawText } from './drawing';
import { encodePng } from './png';

/** Where open challenges wait. Every process of the application must reach the same store. */
export interface CaptchaStore {
  /** Keeps `value` under `id`. It may be dropped after `lifetime` milliseconds. */
  set(id: string, value: string, lifetime: number): unknown;
  /** Removes the value and returns it. Of several concurrent calls, only one may get it. */
  take(id: string): string | null | undefined | Promise<string | null | undefined>;
}

export interface ImageCaptchaOptions {
  store: CaptchaStore;
  /** The number of characters, from 4 to 12. Default: 6. */
  length?: number;
  /** The milliseconds for which a challenge can be answered. Default: 10 minutes. */
  lifetime?: number;
}

/** What a page needs to show a challenge. None of it tells the answer. */
export interface CaptchaChallenge {
  readonly id: string;
  /** A PNG as a `data:` URL. */
  readonly image: string;
  readonly width: number;
  readonly height: number;
}

const ID = /^[\da-f]{32}$/;

/**
 * Issues pictures of distorted text, and checks responses of the form `{ id, answer }`.
 *
 * @example
 * const captcha = new ImageCaptcha({ store });
 * const { id, image } = await captcha.issue();
 * await captcha.verify({ id, answer: 'what the user typed' });
 */
export class ImageCaptcha implements CaptchaProvider {
  private readonly store: CaptchaStore;
  private readonly length: number;
  private readonly lifetime: number;

  constructor({ store, length = 6, lifetime = 600_000 }: ImageCaptchaOptions) {
    if (typeof store?.set !== 'function' || typeof store.take !== 'function') {
      throw new RuleConfigError('ImageCaptcha needs a store with set() and take().');
    }
    if (!Number.isInteger(length) || length < 4 || length > 12) {
      throw new RuleConfigError('The length of a captcha is a whole number from 4 to 12.');
    }
    if (!Number.isInteger(lifetime) || lifetime <= 0) {
      throw new RuleConfigError('The lifetime of a captcha is a positive whole number of milliseconds.');
    }
    this.store = store;
    this.length = length;
    this.lifetime = lifetime;
  }

  /** Makes a challenge and puts it in the store. */
  async issue(): Promise<CaptchaChallenge> {
    const id = randomBytes(16).toString('hex');
    const answer = Array.from({ length: this.length }, () => ALPHABET[randomInt(ALPHABET.length)]).join('');
    // The expiry is part of the value, so that it holds with a store that drops nothing.
    await this.store.set(id, `${Date.now() + this.lifetime}:${answer}`, this.lifetime);
    const picture = drawText(answer);
    const image = `data:image/png;base64,${encodePng(picture).toString('base64')}`;
    return { id, image, width: picture.width, height: picture.height };
  }

  /** A wrong answer uses the challenge up too, so each allows one guess. */
  async verify(response: unknown, { caseSensitive = false }: { caseSensitive?: boolean } = {}): Promise<boolean> {
    const { id, answer } = isObject(response) ? response : {};
    // The store never sees a key that could not have been issued.
    if (typeof id !== 'string' || !ID.test(id) || typeof answer !== 'string') return false;
    const [expiry, expected] = (await this.store.take(id))?.split(':') ?? [];
    if (!expected || !(Date.now() < Number(expiry))) return false;
    const given = answer.replace(/\s/g, '');
    return caseSensitive ? given === expected : given.toLowerCase() === expected.toLowerCase();
  }
}
