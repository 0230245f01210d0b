import { EntitySchema } from 'typeorm';
import {
  addValidationListener,
  AfterValidate,
  BeforeValidate,
  Rule,
  RuleConfigError,
  validate,
  validateMultiple,
  validateSync,
} from 'typeorm-rules';
import { codesOf } from '../support/issues';
import { classWith, formWith, nextTurn, recorder } from '../support/models';

test('listeners run once each round the rules: the method, marked methods, then added ones', async () => {
  const { log, note } = recorder();
  class Parent {
    @Rule.custom(note('rule')) a = 1;
    @BeforeValidate() async parentMarked() {
      await nextTurn();
      log.push('parent marked');
    }
  }
  class Form extends Parent {
    @BeforeValidate() @AfterValidate() marked() {
      log.push('marked');
    }
    @BeforeValidate() beforeValidate() {
      log.push('before');
    }
    afterValidate() {
      log.push('after');
    }
  }
  const form = new Form();
  addValidationListener(form, 'beforeValidate', note('instance'));
  addValidationListener(Form, 'beforeValidate', note('class'));
  addValidationListener(Parent, 'beforeValidate', note('parent class'));
  addValidationListener(Form, 'afterValidate', note('class after'));
  await validate(form);
  expect(log.join(', ')).toBe(
    'before, parent marked, marked, parent class, class, instance, rule, after, marked, class after',
  );
});

test.each([
  ['at once', () => false],
  ['later', async () => false],
])('beforeValidate answering false %s cancels everything after it', async (_, veto) => {
  const { log, note } = recorder();
  const form = formWith([['a', note('rule')]], { a: 1 });
  addValidationListener(form, 'beforeValidate', veto);
  addValidationListener(form, 'beforeValidate', note('next'));
  addValidationListener(form, 'afterValidate', note('after'));
  const result = await validate(form);
  expect(result).toMatchObject({ valid: false, issues: [{ path: [], code: 'cancelled' }] });
  expect([Object.keys(result.errors), log]).toEqual([['*'], []]);
});

test('only false from beforeValidate cancels', () => {
  const form = formWith([]);
  for (const answer of [0, null, '']) addValidationListener(form, 'beforeValidate', () => answer);
  addValidationListener(form, 'afterValidate', () => false);
  expect(validateSync(form).valid).toBe(true);
});

test('cancelling one record of a list leaves the others to be validated', async () => {
  const Form = classWith([['a', 'required']]);
  const forms = [new Form(), new Form()];
  addValidationListener(forms[0], 'beforeValidate', () => false);
  expect(codesOf(await validateMultiple(forms))).toEqual({ 0: ['cancelled'], '1.a': ['required'] });
});

test('beforeValidate may change the model, and afterValidate sees the errors and adds to them', () => {
  class Form {
    @Rule.required() slug;
    @Rule.required() title;
    beforeValidate({ context }) {
      this.slug = context.slug;
    }
    afterValidate(event) {
      expect(event).toMatchObject({ model: this, entity: this, scenario: 'default', isNew: true, locale: 'de' });
      if (event.hasErrors('title') && !event.hasErrors('slug')) event.addError('*', 'Not {yet}.');
    }
  }
  expect(validateSync(new Form(), { context: { slug: 's' }, locale: 'de' }).errors).toEqual({
    title: ['Title cannot be blank.'],
    '*': ['Not {yet}.'],
  });
});

test('an arrow function in a field listens too, and data under that name cannot silence the method', () => {
  class Arrow {
    beforeValidate = () => false;
  }
  class Method {
    beforeValidate() {
      return false;
    }
  }
  expect(validateSync(new Arrow()).valid).toBe(false);
  expect(validateSync(Object.assign(new Method(), { beforeValidate: null })).valid).toBe(false);
});

test('a remover takes back one registration, however often it is called, also during the event', () => {
  const { log, note } = recorder();
  const Form = classWith([]);
  const twice = note('twice');
  const removeOnce = addValidationListener(Form, 'afterValidate', () => (log.push('once'), removeOnce()));
  const remove = addValidationListener(Form, 'afterValidate', twice);
  addValidationListener(Form, 'afterValidate', twice);
  remove();
  remove();
  validateSync(new Form());
  validateSync(new Form());
  expect(log).toEqual(['once', 'twice', 'twice']);
});

test('a listener hears neither the parent class nor another instance', () => {
  const Parent = classWith([]);
  class Child extends Parent {}
  addValidationListener(Child, 'beforeValidate', () => false);
  addValidationListener(new Parent(), 'beforeValidate', () => false);
  expect([validateSync(new Parent()).valid, validateSync(new Child()).valid]).toEqual([true, false]);
});

test('an EntitySchema can be listened to', () => {
  const target = new EntitySchema({ name: 'Note', columns: {} });
  addValidationListener(target, 'beforeValidate', () => false);
  expect(codesOf(validateSync({}, { target }))).toEqual({ '*': ['cancelled'] });
});

test("a listener's exception reaches the caller as itself", async () => {
  const failure = new Error('down');
  const form = formWith([]);
  addValidationListener(form, 'afterValidate', () => Promise.reject(failure));
  await expect(validate(form)).rejects.toBe(failure);
  expect(() => validateSync(form)).toThrow('Form: its afterValidate listener is asynchronous.');
});

test('an unknown event, a listener that is no function and a marked field are refused', () => {
  class Form {
    @BeforeValidate() check = () => false;
  }
  expect(() => addValidationListener(Form, 'beforeSave' as any, () => {})).toThrow(RuleConfigError);
  expect(() => addValidationListener(Form, 'afterValidate', 'check' as any)).toThrow(RuleConfigError);
  expect(() => validateSync(new Form())).toThrow('Form.check: only a method can listen to beforeValidate.');
});
