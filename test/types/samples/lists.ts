import { type BaseEntity, EntitySchema } from 'typeorm';
import {
  ActiveRecord,
  addValidationListener,
  defineRules,
  DynamicModel,
  EmailValidator,
  Label,
  Model,
  Rule,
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

@Rules<Note>([
  ['text', 'isShort'],
  ['text', 'isPolite'],
  ['text', new EmailValidator({ allowName: true })],
  ['text', 'each', { rule: [['trim'], ['string', { max: 3 }], [new EmailValidator()]] }],
  ['text', 'each', { rule: [['trim'], [(item: string) => item.length > 1]] }],
  [['text', 'id'], 'filled', { max: 1 }],
  [
    'text',
    function (text) {
      return text !== this.id.toFixed();
    },
  ],
])
class Note extends ActiveRecord {
  id!: number;

  @Rule.custom('short')
  @Rule.custom('isPolite', { on: 'edit' })
  @Rule.custom(new EmailValidator())
  @Rule.custom(function (text) {
    return text !== this.id.toFixed();
  })
  @Label({ default: 'Text', edit: 'New text' })
  text!: string;

  // @ts-expect-error a misspelt private method
  @Rule.custom('isShrot')
  // @ts-expect-error a method of ActiveRecord
  @Rule.custom('trySave')
  title!: string;

  private short() {}
  private isShort() {}
  protected isPolite() {}
}

// @ts-expect-error a slip for 'safe'
Rules<Note>([['text', 'save']]);
// @ts-expect-error a method of Model
Rules<User>([['name', 'validate']]);
// @ts-expect-error a method of Model
Rules<User>([['name', 'hasErrors']]);
// @ts-expect-error a method of BaseEntity
Rules<BaseEntity & { text: string }>([['text', 'remove']]);
// @ts-expect-error a misspelt method of a class that has no private one
Rules<User>([['name', 'checkIt']]);
// @ts-expect-error an unknown alias beside private methods
Rules<Note>([['text', 'requierd']]);
// @ts-expect-error an unknown option beside private methods
Rules<Note>([['text', 'string', { on: 'edit', mx: 3 }]]);
// @ts-expect-error an unknown option in one of several rules
Rules<User>([['name', 'each', { rule: [['trim'], ['string', { mx: 3 }]] }]]);
// @ts-expect-error a built validator has its options already
Rules<User>([['name', new EmailValidator(), { on: 'edit' }]]);
Rules<{ text: string; save(): void }>([['text', 'save']]);
