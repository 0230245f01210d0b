import type { CaptchaChallenge } from 'typeorm-rules';
import { ActiveForm } from 'typeorm-rules/forms';
import type { Account, SignIn } from '../account';
import type { Visitor } from '../session';
import { type Html, html, raw } from './html';

export function registerView(account: Account, challenge: CaptchaChallenge, { csrf }: Visitor): Html {
  const form = new ActiveForm({ id: 'register', action: '/register', csrf });
  const newPassword = { autocomplete: 'new-password' };
  return raw(
    form.begin(),
    form.errorSummary(account),
    form
      .field(account, 'email', { enableAjaxValidation: true, validateOnType: true })
      .input('email', { autocomplete: 'email' })
      .hint('We never share it.'),
    form.field(account, 'password').passwordInput(newPassword).hint('At least 10 characters.'),
    form.field(account, 'passwordRepeat').passwordInput(newPassword),
    form
      .field(account, 'securityCode')
      .captcha(challenge, { refreshUrl: '/register/captcha' })
      .hint('Type the characters in the picture.'),
    '<button class="btn btn-primary w-100">Create account</button>',
    form.end(),
  );
}

export function signInView(credentials: SignIn, { csrf }: Visitor): Html {
  const form = new ActiveForm({ id: 'sign-in', action: '/sign-in', csrf });
  const fields = raw(
    form.begin(),
    form.errorSummary(credentials),
    form.field(credentials, 'email').input('email', { autocomplete: 'username' }),
    form.field(credentials, 'password').passwordInput({ autocomplete: 'current-password' }),
    '<button class="btn btn-primary w-100">Sign in</button>',
    form.end(),
  );
  return html`${fields}
    <p class="mt-3 mb-0 text-center">New here? <a href="/register">Create an account</a>.</p>`;
}
