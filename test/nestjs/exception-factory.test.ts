import * as v from 'valibot';
import { exceptionFactory } from '../../src/nestjs/exception-factory';

it("takes another library's issues without the input that they hold", async () => {
  const schema = v.object({ list: v.array(v.number('Not a number.')) });
  const { issues } = await schema['~standard'].validate({ list: [1, 'secret'] });
  expect(exceptionFactory(issues!).issues).toEqual([
    { path: ['list', 1], code: 'custom', message: 'Not a number.', params: {} },
  ]);
});
