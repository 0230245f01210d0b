import { sameData } from './util/equality';
import { addBaseClasses } from './rule/base-classes';
import { concerns, type Errors, errorsOf, hasIssue, type Issue, pathOf } from './rule/issues';
import { load, type LoadOptions } from './load';
import { getScenario, setScenario } from './record/scenarios';
import { peekState, stateOf } from './record/state';
import { validate, type ValidateOptions } from './validate';

/**
 * The issues that the latest validation or write left on a model, with paths that start at that model.
 *
 * @example
 * await validate(user);
 * issuesOf(user).map(({ code }) => code); // ['required']
 */
export function issuesOf(model: object): readonly Issue[] {
  return peekState(model)?.issues ?? [];
}

/**
 * A base class with the library's functions as methods. It adds no property to its instances.
 *
 * @example
 * ```ts
 * class Login extends Model {
 *   @Rule.required() name?: string;
 * }
 * const login = new Login();
 * if (login.load(request.body) && !(await login.validate())) console.log(login.errors);
 * ```
 */
export class Model {
  /** The messages of the latest validation, by dotted path. */
  declare readonly errors: Errors;
  /** The first message of each path. */
  declare readonly firstErrors: Record<string, string>;

  setScenario(name: string | undefined): this {
    setScenario(this, name);
    return this;
  }

  getScenario(): string {
    return getScenario(this);
  }

  /** Assigns the safe attributes, and returns whether `data` held anything for this model. */
  load(data: unknown, options?: LoadOptions): boolean {
    return load(this, data, options);
  }

  async validate(options?: ValidateOptions): Promise<boolean> {
    return (await validate(this, options)).valid;
  }

  /** Covers everything below `attribute`, and without one the whole model. */
  hasErrors(attribute?: string): boolean {
    return hasIssue(issuesOf(this), attribute);
  }

  /** Adds `message` as it is, to an attribute or to the whole model as `*`. */
  addError(attribute: string, message: string, code = 'custom'): void {
    const state = stateOf(this);
    const issue = { path: pathOf(attribute), code, message, params: {} };
    const runs = state.caller ? [state.caller] : (state.runs ?? []);
    if (runs.length === 0) (state.issues ??= []).push(issue);
    // After an await there is no telling which of several validations is calling, so each gets the issue once.
    for (const run of runs)
      if (runs.length === 1 || !run.issues.some((other) => sameData(other, issue))) run.report(issue);
  }

  clearErrors(attribute?: string): void {
    const issues = peekState(this)?.issues ?? [];
    const kept = attribute === undefined ? [] : issues.filter((issue) => !concerns(issue, attribute));
    // In place, because a validation under way holds the same list.
    issues.length = 0;
    for (const issue of kept) issues.push(issue);
  }
}

/** Defines a read-only property that ignores assignment, so that a request body which names it is harmless. */
export function defineReadOnly(prototype: object, name: string, read: (model: object) => unknown): void {
  Object.defineProperty(prototype, name, {
    get(this: object) {
      return read(this);
    },
    set: () => undefined,
    configurable: true,
  });
}

addBaseClasses(Model);
defineReadOnly(Model.prototype, 'errors', (model) => errorsOf(issuesOf(model)));
defineReadOnly(Model.prototype, 'firstErrors', (model) =>
  Object.fromEntries(Object.entries(errorsOf(issuesOf(model))).map(([key, [first]]) => [key, first])),
);
