import { Label, Rule, type RuleContext } from 'typeorm-rules';

enum Role {
  Member,
  Admin,
}

export class Good {
  @Label('Land')
  @Rule.required()
  @Rule.string({ max: 2, on: ['a', 'b'], except: 'c', tooLong: 'Long.' })
  country!: string;

  @Rule.required({ when: (model) => model.country.startsWith('U') })
  @Rule.required({ when: (model: Good) => model.role === Role.Admin })
  @Rule.required({ when: { country: ['US', 'CA'] } })
  @Rule.compare({ compareAttribute: 'country', operator: '!=' })
  state?: string;

  @Rule.in({ range: Role })
  @Rule.default({ value: (model: Good) => model.role })
  role!: Role;

  @Rule.each({ rule: ['string', { max: 3 }] })
  @Rule.filter({ filter: (tags: string[]) => tags.slice(1) })
  @Rule.custom('check')
  @Rule.custom((tags: string[], { model }) => tags.includes(model.country))
  @Rule.custom(async () => ({ kind: 'stale', params: { days: 1 } }))
  tags!: string[];

  @Rule.required()
  private secret?: string;

  check(tags: string[], rule: RuleContext<Good>) {
    if (tags[0] === this.secret) rule.addError('*', 'No.');
  }
}

export class Bad {
  country!: string;

  // @ts-expect-error an unknown alias
  @Rule.requierd()
  // @ts-expect-error no parentheses
  @Rule.required
  // @ts-expect-error an unknown option
  @Rule.string({ mx: 3 })
  // @ts-expect-error another rule's option
  @Rule.required({ max: 3 })
  // @ts-expect-error an option of the wrong type
  @Rule.string({ max: '3' })
  // @ts-expect-error a missing option
  @Rule.match()
  // @ts-expect-error an unknown operator
  @Rule.compare({ operator: '=<' })
  // @ts-expect-error a misspelt neighbour
  @Rule.compare({ compareAttribute: 'contry' })
  // @ts-expect-error a misspelt attribute in a function
  @Rule.required({ when: (model) => model.contry })
  // @ts-expect-error a misspelt attribute in a condition
  @Rule.required({ when: { contry: 'US' } })
  // @ts-expect-error the model of another class
  @Rule.required({ when: (model: Good) => model.role })
  // @ts-expect-error an unknown option of the inner rule
  @Rule.each({ rule: ['string', { mx: 3 }] })
  // @ts-expect-error an unknown method
  @Rule.custom('chek')
  // @ts-expect-error a property that is no method
  @Rule.custom('country')
  // @ts-expect-error an answer that is no verdict
  @Rule.custom(() => 1)
  // @ts-expect-error an unknown option of a function
  @Rule.custom(() => true, { mx: 3 })
  state?: string;

  check() {}
}
