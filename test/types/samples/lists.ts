import { EntitySchema } from 'typeorm';
import {
  addValidationListener,
  defineRules,
  DynamicModel,
  Model,
  type RuleList,
  Rules,
  Scenarios,
  validate,
  validateData,
  validateSync,
} from 'typeorm-rules';

@Rules<User>([
  [['name', '!role', 'address.city'], 'required', { when: (user) => user.name.length > 1 }],
  ['name', 'check'],
  ['name', (name: string, { model }) => name !== model.role],
  [['name', 'role'], 'check', { batch: true }],
])
@Scenarios<User>({ edit: ['name', '!role'] })
class User extends Model {
  name!: string;
  role!: string;
  address!: { city: string };
  check() {}
}

@Rules([['title', 'string', { when: (post) => post.title.length }]])
// @ts-expect-error a misspelt attribute of the decorated class
@Rules([['titel', 'string']])
export class Post {
  title!: string;
}

// @ts-expect-error a misspelt attribute
Rules<User>([['nmae', 'required']]);
// @ts-expect-error a misspelt attribute behind its mark
Rules<User>([[['name', '!rol'], 'required']]);
// @ts-expect-error an unknown alias
Rules<User>([['name', 'requierd']]);
// @ts-expect-error an unknown option
Rules<User>([['name', 'string', { mx: 3 }]]);
// @ts-expect-error an unknown option beside a known one
Rules<User>([['name', 'string', { on: 'edit', mx: 3 }]]);
// @ts-expect-error another rule's option
Rules<User>([['name', 'required', { on: 'edit', max: 3 }]]);
// @ts-expect-error a missing option
Rules<User>([['name', 'match']]);
// @ts-expect-error a misspelt attribute in a function
Rules<User>([['name', 'required', { when: (user) => user.nmae }]]);
// @ts-expect-error a misspelt attribute in a scenario
Scenarios<User>({ edit: ['nmae'] });

defineRules(User, [['name', 'trim']], { labels: { name: 'Full name' }, scenarios: { edit: ['name'] } });
// @ts-expect-error a misspelt attribute
defineRules(User, [['nmae', 'trim']]);
// @ts-expect-error a misspelt attribute in the labels
defineRules(User, [], { labels: { nmae: 'Name' } });

const notes = new EntitySchema<{ title: string }>({ name: 'Note', columns: {} });
defineRules(notes, [['title', 'required', { when: (note) => note.title.length }]]);
// @ts-expect-error a misspelt attribute of a schema
defineRules(notes, [['titel', 'required']]);

const shared: RuleList = [['page', 'integer', { min: 1 }]];
void validateData(JSON.parse('{}'), shared, { locale: 'de', labels: { page: 'Seite' } });
// @ts-expect-error an unknown option without a model
void validateData({}, [['page', 'integer', { mn: 1 }]]);
// @ts-expect-error a misspelt attribute of typed data
void validateData<{ page: number }>({}, [['pgae', 'integer']]);

new DynamicModel(['term']).addRule('term', 'string', { min: 3 }).addRules(shared).term = 'x';
// @ts-expect-error an unknown option
new DynamicModel().addRule('term', 'string', { mn: 3 });

addValidationListener(User, 'afterValidate', ({ model }) => model.name.length);
addValidationListener(new User(), 'beforeValidate', ({ entity }) => entity.name.length);
addValidationListener(notes, 'beforeValidate', ({ model }) => model.title);
// @ts-expect-error an unknown event
addValidationListener(User, 'beforeSave', () => {});
// @ts-expect-error a misspelt attribute in a listener
addValidationListener(User, 'afterValidate', ({ model }) => model.nmae);

export const valid: [Promise<boolean>, boolean] = [new User().validate(), validateSync(new User()).valid];
// @ts-expect-error an unknown option of the call
void validate(new User(), { senario: 'edit' });
// @ts-expect-error errors are read-only
new User().errors = {};
