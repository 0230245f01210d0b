import { verdicts } from './support';

verdicts(
  'object',
  {},
  {
    valid: [{}, { a: 1 }, Object.create(null), null, undefined],
    object: [[], [{}], '{}', 0, new Date(0), new Map(), new (class Instance {})()],
  },
);
