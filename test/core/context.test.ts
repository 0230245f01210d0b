import { addValidationListener, validateSync } from 'typeorm-rules';
import { formWith } from '../support/models';

test("the methods of a rule's context and of an event work when they are destructured", () => {
  const rule = (_, { get, set, labelOf, hasErrors, addError }) => {
    set(get('b'));
    if (!hasErrors()) addError('b', labelOf('b'));
  };
  const form = formWith([['a', rule]], { a: 1, b: 2 });
  addValidationListener(form, 'afterValidate', ({ hasErrors, addError }) => hasErrors('b') && addError('*', 'Too.'));
  expect([validateSync(form).errors, form.a]).toEqual([{ b: ['B'], '*': ['Too.'] }, 2]);
});
