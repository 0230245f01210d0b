import { type Response, Router } from 'express';
import { ActiveForm } from 'typeorm-rules/forms';
import { Account, SignIn } from '../account';
import { captcha } from '../captcha';
import { checkCsrf, signIn, signOut, visitorOf } from '../session';
import { registerView, signInView } from '../views/accounts';
import { sendPage } from '../views/layout';

async function showRegister(response: Response, account: Account): Promise<void> {
  const view = registerView(account, await captcha.issue(), visitorOf(response));
  sendPage(response, 'Create your account', view, 'narrow');
}

function showSignIn(response: Response, credentials: SignIn): void {
  sendPage(response, 'Sign in', signInView(credentials, visitorOf(response)), 'narrow');
}

export function accountRoutes(): Router {
  const routes = Router();

  routes.get('/register', (_request, response) => showRegister(response, new Account().setScenario('register')));

  routes.get('/register/captcha', async (_request, response) => {
    response.set('Cache-Control', 'no-store').json(await captcha.issue());
  });

  routes.post('/register', checkCsrf, async (request, response) => {
    const account = new Account().setScenario('register');
    account.load(request.body);
    if (ActiveForm.isAjaxCheck(request.body)) return void response.json(await ActiveForm.validate(account, ['email']));
    // validate() uses the captcha up outside the transaction of the save, whose rollback could bring it back.
    if (!(await account.validate()) || !(await account.trySave())) return showRegister(response.status(422), account);
    await signIn(response, account);
    response.redirect(303, '/tasks');
  });

  routes.get('/sign-in', (_request, response) => showSignIn(response, new SignIn()));

  routes.post('/sign-in', checkCsrf, async (request, response) => {
    const credentials = new SignIn();
    credentials.load(request.body);
    const account = await credentials.findAccount();
    if (!account) return showSignIn(response.status(422), credentials);
    await signIn(response, account);
    response.redirect(303, '/tasks');
  });

  routes.post('/sign-out', checkCsrf, async (_request, response) => {
    await signOut(response);
    response.redirect(303, '/sign-in');
  });

  return routes;
}
