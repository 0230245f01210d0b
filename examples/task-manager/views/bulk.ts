import { ActiveForm } from 'typeorm-rules/forms';
import type { Visitor } from '../session';
import type { Task } from '../task';
import { type Html, html, raw } from './html';

export interface BulkRows {
  readonly rows: readonly Task[];
  /** The stored tasks that the form began with. Those of them that lose their row are deleted. */
  readonly shown: readonly Task[];
  /** The model of the row that the page copies. */
  readonly blank: Task;
}

function row(form: ActiveForm, task: Task, index: number | '__row__'): Html {
  const sized = (field: string) => ({ classes: { field } });
  const fields = raw(
    form.field(task, `[${index}]id`, sized('d-none')).hiddenInput().template('{input}'),
    form.field(task, `[${index}]title`, sized('col-12 col-md')).label(false).textInput({ placeholder: 'Title' }),
    form.field(task, `[${index}]dueDate`, sized('col-12 col-sm-5 col-md-3')).label(false).input('date'),
    form.field(task, `[${index}]urgent`, sized('col-auto mx-2 pt-2')).checkbox(),
  );
  const version = form.field(task, `[${index}]version`, { attributes: { class: 'col-12 mt-0' } }).hiddenInput();
  // The page's script numbers the rows that it adds.
  const name = typeof index === 'number' ? `Remove row ${index + 1}` : 'Remove';
  return html`<div class="row g-2 mb-2" data-row>
    ${fields}
    <div class="col-auto ms-auto">
      <button class="btn btn-outline-danger" name="remove" value="${index}" aria-label="${name}" formnovalidate>
        Remove
      </button>
    </div>
    ${!task.isNewRecord && raw(version)}
  </div>`;
}

export function bulkView({ rows, shown, blank }: BulkRows, { csrf }: Visitor): Html {
  const form = new ActiveForm({ id: 'bulk', action: '/tasks/bulk', csrf });
  const reload = html`<p class="alert alert-warning">
    <a class="alert-link" href="/tasks/bulk">Load the saved tasks</a>, and make your changes again.
  </p>`;
  // Save is the first button, so that the Enter key presses it.
  return html`${raw(form.begin(), form.errorSummary(rows))} ${rows.some((task) => task.hasErrors('version')) && reload}
    <input type="hidden" name="shown" value="${shown.map(({ id }) => id).join()}" />
    <div class="mb-4">
      <button class="btn btn-primary">Save all</button>
      <button class="btn btn-outline-primary" name="add" formnovalidate>Add a row</button>
      <a class="btn btn-link" href="/tasks">Cancel</a>
    </div>
    <div id="rows">${rows.map((task, index) => row(form, task, index))}</div>
    <template id="blank-row">${row(form, blank, '__row__')}</template>
    ${raw(form.end())}`;
}
