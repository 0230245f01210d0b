import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { NextFunction, Request, Response } from 'express';
import { BaseEntity, Column, Entity, LessThan, ManyToOne, MoreThan, PrimaryColumn } from 'typeorm';
import { Account } from './account';
import { HttpError } from './http-error';

const COOKIE = 'task_manager';
const SECRET_IN_COOKIES = new RegExp(`(?:^|; )${COOKIE}=([\\da-f]{64})(?:;|$)`);
const LIFETIME = 7 * 24 * 60 * 60 * 1000;

@Entity('sessions')
export class Session extends BaseEntity {
  /** Derived from the cookie, so that a copy of the table signs nobody in. */
  @PrimaryColumn('varchar', { length: 64 })
  id!: string;

  @ManyToOne(() => Account, { nullable: false, onDelete: 'CASCADE' })
  account!: Account;

  /** In milliseconds since 1970. */
  @Column('bigint')
  expiresAt!: number;
}

export interface Visitor {
  readonly sessionId: string;
  readonly account: Account | undefined;
  /** What `ActiveForm` takes as `csrf`. */
  readonly csrf: { name: string; value: string };
}

export function visitorOf(response: Response): Visitor {
  return response.locals.visitor as Visitor;
}

function derive(secret: string, purpose: 'session' | 'csrf'): string {
  return createHmac('sha256', secret).update(purpose).digest('hex');
}

function issueSecret(response: Response): string {
  const secret = randomBytes(32).toString('hex');
  response.cookie(COOKIE, secret, { httpOnly: true, sameSite: 'lax', secure: response.req.secure, maxAge: LIFETIME });
  return secret;
}

/** Gives every visitor a secret cookie, and finds the account that it is signed in to. */
export async function identify(request: Request, response: Response, next: NextFunction): Promise<void> {
  const secret = SECRET_IN_COOKIES.exec(request.headers.cookie ?? '')?.[1] ?? issueSecret(response);
  const sessionId = derive(secret, 'session');
  const session = await Session.findOne({
    where: { id: sessionId, expiresAt: MoreThan(Date.now()) },
    relations: { account: true },
  });
  const csrf = { name: '_csrf', value: derive(secret, 'csrf') };
  response.locals.visitor = { sessionId, account: session?.account, csrf } satisfies Visitor;
  next();
}

/** Comes after the body has been parsed. */
export function checkCsrf(request: Request, response: Response, next: NextFunction): void {
  const { name, value } = visitorOf(response).csrf;
  const sent: unknown = request.body?.[name];
  const [given, expected] = [Buffer.from(typeof sent === 'string' ? sent : ''), Buffer.from(value)];
  if (given.length === expected.length && timingSafeEqual(given, expected)) return next();
  throw new HttpError(403, 'This form has expired. Go back, reload the page and try again.');
}

/** Changes the cookie, so that one planted beforehand is worth nothing. */
export async function signIn(response: Response, account: Account): Promise<void> {
  await Session.delete({ id: visitorOf(response).sessionId });
  await Session.delete({ expiresAt: LessThan(Date.now()) });
  const id = derive(issueSecret(response), 'session');
  await Session.insert({ id, account: { id: account.id }, expiresAt: Date.now() + LIFETIME });
}

export async function signOut(response: Response): Promise<void> {
  await Session.delete({ id: visitorOf(response).sessionId });
  response.clearCookie(COOKIE);
}
