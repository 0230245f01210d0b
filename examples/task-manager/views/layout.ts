import type { Response } from 'express';
import { type Visitor, visitorOf } from '../session';
import { type Html, html } from './html';

function menu(visitor: Visitor | undefined): Html {
  if (!visitor?.account) {
    return html`<a class="nav-link" href="/sign-in">Sign in</a> <a class="nav-link" href="/register">Register</a>`;
  }
  return html`<span class="d-none d-sm-inline">${visitor.account.email}</span>
    <form method="post" action="/sign-out">
      <input type="hidden" name="${visitor.csrf.name}" value="${visitor.csrf.value}" />
      <button class="btn btn-sm btn-outline-light">Sign out</button>
    </form>`;
}

export function sendPage(response: Response, title: string, content: Html, width = 'wide'): void {
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${response.statusCode === 422 && 'Error: '}${title} · Tasks</title>
        <link rel="icon" href="data:," />
        <link rel="stylesheet" href="/assets/bootstrap/bootstrap.min.css" />
        <link rel="stylesheet" href="/assets/style.css" />
        <script src="/assets/rules/ready.js" defer></script>
        <script src="/assets/page.js" defer></script>
      </head>
      <body>
        <nav class="navbar text-white">
          <div class="container wide">
            <a class="navbar-brand fw-semibold text-white" href="/">Tasks</a>
            <div class="d-flex align-items-center gap-3">${menu(visitorOf(response))}</div>
          </div>
        </nav>
        <main class="container ${width} my-4">
          <div class="card border-0 shadow-sm">
            <div class="card-body p-4">
              <h1 class="h3 mb-4">${title}</h1>
              ${content}
            </div>
          </div>
        </main>
      </body>
    </html>`;
  response.set('Cache-Control', 'no-store').send(page.text);
}
