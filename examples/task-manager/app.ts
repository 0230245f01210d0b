import { STATUS_CODES } from 'node:http';
import { dirname, join } from 'node:path';
import express, { type ErrorRequestHandler, type Express } from 'express';
import type { DataSource } from 'typeorm';
import { ValidationError } from 'typeorm-rules';
import { HttpError } from './http-error';
import { accountRoutes } from './routes/accounts';
import { bulkRoutes } from './routes/bulk';
import { taskRoutes } from './routes/tasks';
import { identify, visitorOf } from './session';
import { Uploads } from './uploads';
import { html } from './views/html';
import { sendPage } from './views/layout';

export interface AppOptions {
  dataSource: DataSource;
  uploadFolder: string;
  /** The folder that holds typeorm-rules/browser. */
  browserFolder: string;
}

const SECURITY_HEADERS = {
  // The captcha and Bootstrap's icons are data: images.
  'Content-Security-Policy':
    "default-src 'self'; script-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
};

const showError: ErrorRequestHandler = (error: Error & { status?: number }, _request, response, next) => {
  if (response.headersSent) return next(error);
  // load() throws a ValidationError for input that is past its limits.
  const status = error instanceof ValidationError ? 400 : (error.status ?? 500);
  if (status >= 500) console.error(error);
  const text = error instanceof HttpError ? error.message : 'The request could not be handled.';
  sendPage(response.status(status), STATUS_CODES[status] ?? 'Error', html`<p class="mb-0">${text}</p>`);
};

export function createApp({ dataSource, uploadFolder, browserFolder }: AppOptions): Express {
  const uploads = new Uploads(uploadFolder);
  const app = express().disable('x-powered-by');

  app.use((_request, response, next) => {
    response.set(SECURITY_HEADERS);
    next();
  });
  app.use('/assets/rules', express.static(browserFolder));
  app.use('/assets/bootstrap', express.static(dirname(require.resolve('bootstrap/dist/css/bootstrap.min.css'))));
  app.use('/assets', express.static(join(__dirname, 'public')));

  app.use(identify, express.urlencoded({ extended: true, limit: '500kb', parameterLimit: 5000 }));
  app.get('/', (_request, response) => response.redirect(visitorOf(response).account ? '/tasks' : '/register'));
  app.use(accountRoutes());
  app.use('/tasks', (_request, response, next) =>
    visitorOf(response).account ? next() : response.redirect(303, '/sign-in'),
  );
  app.use('/tasks', bulkRoutes(dataSource, uploads), taskRoutes(uploads));

  app.use(() => {
    throw new HttpError(404, 'There is no such page.');
  });
  app.use(showError);
  return app;
}
