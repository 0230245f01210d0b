import { standardSchemaResolver } from '@hookform/resolvers/standard-schema';
import type { ReactNode } from 'react';
import { useForm } from 'react-hook-form';
import type { ProblemDetails } from 'typeorm-rules';
import type { ClientSchema } from 'typeorm-rules/browser';
import type { CreateArticle } from '../article.requests';
import { language, texts } from './texts';

/** Only the type is imported, so the entity stays out of the bundle. Inputs hold text, which the server converts. */
export type Values = Record<keyof CreateArticle, string>;

interface Props {
  schema: ClientSchema<Values>;
  categories: { id: number; name: string }[];
}

export function ArticleForm({ schema, categories }: Props) {
  const { register, handleSubmit, setError, formState } = useForm<Values>({
    resolver: standardSchemaResolver(schema),
    mode: 'onTouched',
  });
  const { errors, isSubmitting, isSubmitSuccessful } = formState;

  async function save(values: Values): Promise<void> {
    const headers = { 'Content-Type': 'application/json', 'Accept-Language': language };
    const response = await fetch('/articles', { method: 'POST', headers, body: JSON.stringify(values) }).catch(
      () => {},
    );
    if (response?.ok) return;
    if (response?.status !== 422) return setError('root.server', { message: texts.failed });
    // What only the server can know, such as a slug that is taken.
    const problem: ProblemDetails = await response.json();
    for (const [name, [message]] of Object.entries(problem.errors)) {
      setError(name in values ? (name as keyof Values) : 'root.server', { message }, { shouldFocus: true });
    }
  }

  const control = (name: keyof Values) => ({
    ...register(name),
    id: name,
    'aria-invalid': errors[name] !== undefined,
    'aria-describedby': `${name}-error`,
  });

  const field = (name: keyof Values, input: ReactNode) => (
    <div>
      <label htmlFor={name}>{texts[name]}</label>
      {input}
      <p id={`${name}-error`} className="error" aria-live="polite">
        {errors[name]?.message}
      </p>
    </div>
  );

  return (
    <form onSubmit={handleSubmit(save)} noValidate>
      {field('title', <input {...control('title')} />)}
      {field('slug', <input {...control('slug')} />)}
      {field('contact', <input type="email" {...control('contact')} />)}
      {field(
        'categoryId',
        <select {...control('categoryId')}>
          <option value="" />
          {categories.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </select>,
      )}
      <button disabled={isSubmitting}>{texts.save}</button>
      <p role="status">{isSubmitSuccessful ? texts.saved : errors.root?.server?.message}</p>
    </form>
  );
}
