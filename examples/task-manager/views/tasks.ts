import { ActiveForm } from 'typeorm-rules/forms';
import type { Visitor } from '../session';
import { STATUSES, type Task } from '../task';
import { type Html, html, raw } from './html';

const BADGES = { open: 'text-bg-primary', waiting: 'text-bg-warning', done: 'text-bg-success' };

function attachmentLink({ id, attachmentName }: Task): Html | undefined {
  return attachmentName ? html`<a href="/tasks/${id}/attachment">${attachmentName}</a>` : undefined;
}

function taskRow(task: Task): Html {
  return html`<tr>
    <th scope="row" class="fw-medium">
      <a href="/tasks/${task.id}">${task.title}</a>
      ${task.urgent && html`<span class="badge text-bg-danger ms-1">Urgent</span>`}
    </th>
    <td>
      <span class="badge ${BADGES[task.status]}">${STATUSES[task.status]}</span>
      ${task.status === 'waiting' && html`<small>for ${task.waitingFor}</small>`}
    </td>
    <td class="text-nowrap">${task.dueDate}</td>
    <td>${attachmentLink(task)}</td>
  </tr>`;
}

export function taskListView(tasks: readonly Task[]): Html {
  const table = html`<div class="table-responsive">
    <table class="table align-middle tasks">
      <thead>
        <tr>
          ${['Title', 'Status', 'Due date', 'Attachment'].map((name) => html`<th scope="col">${name}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${tasks.map(taskRow)}
      </tbody>
    </table>
  </div>`;
  return html`${tasks.length > 0 ? table : html`<p class="text-body-secondary">Nothing to do yet.</p>`}
    <a class="btn btn-primary" href="/tasks/new">New task</a>
    <a class="btn btn-outline-primary" href="/tasks/bulk">Edit all</a>`;
}

/** What a person can change, as text by its label. */
function describe(task: Task): Record<string, string> {
  return {
    Title: task.title,
    Status: STATUSES[task.status],
    'Due date': task.dueDate ?? '',
    'Waiting for': task.waitingFor ?? '',
    Notes: task.notes ?? '',
    Urgent: task.urgent ? 'Yes' : 'No',
  };
}

function conflictView(task: Task, saved: Task): Html {
  const typed = describe(task);
  const differences = Object.entries(describe(saved)).filter(([label, text]) => text !== typed[label]);
  const list = html`<h2 class="h5">What is saved now</h2>
    <dl class="row mb-2">
      ${differences.map(
        ([label, text]) =>
          html`<dt class="col-4">${label}</dt>
            <dd class="col-8 text-break">${text || html`<i>empty</i>`}</dd>`,
      )}
    </dl>`;
  return html`<div class="alert alert-warning">
    ${differences.length > 0 && list}
    <p class="mb-0">
      Save again to replace the saved task, or <a class="alert-link" href="/tasks/${saved.id}">drop your changes</a>.
    </p>
  </div>`;
}

/** `saved` is given where the task was changed while its form was open. */
export function taskFormView(task: Task, saved: Task | undefined, { csrf }: Visitor): Html {
  const form = new ActiveForm({ id: 'task', action: `/tasks/${task.id ?? 'new'}`, multipart: true, csrf });
  const half = { classes: { field: 'col-sm-6 mb-3' } };
  const kept = task.attachmentName ? ` A new file replaces ${task.attachmentName}.` : '';
  return raw(
    form.begin(),
    form.errorSummary(task),
    saved ? conflictView(task, saved).text : '',
    task.isNewRecord ? '' : form.field(task, 'version').hiddenInput(),
    form.field(task, 'title', { enableAjaxValidation: true }),
    '<div class="row">',
    form.field(task, 'status', { ...half, enableAjaxValidation: true }).dropDownList(STATUSES),
    form.field(task, 'dueDate', half).input('date'),
    '</div>',
    form.field(task, 'waitingFor').hint('Needed only while the status is Waiting.'),
    form.field(task, 'notes').textarea({ rows: 3 }),
    form.field(task, 'urgent').checkbox(),
    // Last, because the server stops reading the form at a file that is too big.
    form.field(task, 'attachment').fileInput().hint(`PDF, PNG, JPEG or text, up to 2 MB.${kept}`),
    '<button class="btn btn-primary">Save</button> <a class="btn btn-link" href="/tasks">Cancel</a>',
    form.end(),
  );
}
