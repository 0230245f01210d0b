import { type Request, type Response, Router } from 'express';
import { ActiveForm } from 'typeorm-rules/forms';
import { HttpError } from '../http-error';
import { checkCsrf, visitorOf } from '../session';
import { LARGEST_ATTACHMENT, Task } from '../task';
import { receiveAttachment, type Uploads } from '../uploads';
import { sendPage } from '../views/layout';
import { taskFormView, taskListView } from '../views/tasks';

export function ownerIdOf(response: Response): number {
  return visitorOf(response).account!.id;
}

export function tasksOf(response: Response): Promise<Task[]> {
  return Task.find({ where: { ownerId: ownerIdOf(response) }, order: { id: 'ASC' } });
}

/** Someone else's task looks like one that does not exist. */
async function taskAt({ params }: Request, response: Response): Promise<Task> {
  const id = String(params.id);
  const ownerId = ownerIdOf(response);
  if (id === 'new') return Task.blank(ownerId);
  const task = /^\d{1,9}$/.test(id) && (await Task.findOneBy({ id: Number(id), ownerId }));
  if (!task) throw new HttpError(404, 'There is no such task.');
  return task;
}

function showForm(response: Response, task: Task, saved?: Task): void {
  const view = taskFormView(task, saved, visitorOf(response));
  sendPage(response, task.isNewRecord ? 'New task' : 'Edit task', view, 'medium');
}

/** Shows a stale edit beside the saved task. The form takes that task's version, so saving again replaces it. */
function showConflict(response: Response, task: Task, saved: Task): void {
  // The field is hidden, so its error goes to the form as a whole.
  const message = task.firstErrors.version!;
  task.clearErrors('version');
  task.addError('*', message);
  task.version = saved.version;
  showForm(response, task, saved);
}

/** Saves the task and its upload, and leaves no file behind that no task refers to. */
async function saveWithAttachment(task: Task, uploads: Uploads): Promise<boolean> {
  if (!task.attachment) return task.trySave();
  if (!(await task.validate())) return false;
  const before = { attachmentKey: task.attachmentKey, attachmentName: task.attachmentName };
  const key = await uploads.add(task.attachment.buffer);
  let isSaved = false;
  try {
    isSaved = await Object.assign(task, { attachmentKey: key, attachmentName: task.attachment.originalname }).trySave();
    return isSaved;
  } finally {
    await uploads.remove(isSaved ? before.attachmentKey : key);
    if (!isSaved) Object.assign(task, before);
  }
}

export function taskRoutes(uploads: Uploads): Router {
  const routes = Router();

  routes.get('/', async (_request, response) =>
    sendPage(response, 'Your tasks', taskListView(await tasksOf(response))),
  );

  routes.get('/:id', async (request, response) => showForm(response, await taskAt(request, response)));

  routes.post('/:id', receiveAttachment, checkCsrf, async (request, response) => {
    const task = await taskAt(request, response);
    task.load(request.body);
    // Only multer says what was uploaded, whatever the body claims.
    task.attachment = request.file;
    if (ActiveForm.isAjaxCheck(request.body)) return void response.json(await ActiveForm.validate(task));
    if (response.locals.isFileTooBig) {
      await task.validate();
      task.addError('attachment', `Attachment cannot be larger than ${LARGEST_ATTACHMENT / 1e6} MB.`);
    } else if (await saveWithAttachment(task, uploads)) return response.redirect(303, '/tasks');
    response.status(422);
    if (task.hasErrors('version')) showConflict(response, task, await taskAt(request, response));
    else showForm(response, task);
  });

  routes.get('/:id/attachment', async (request, response) => {
    const { attachmentKey, attachmentName } = await taskAt(request, response);
    if (!attachmentKey) throw new HttpError(404, 'This task has no attachment.');
    // As a download, so that no upload is ever shown as a page of this site.
    response.set('Cache-Control', 'private, no-cache').attachment(attachmentName ?? undefined);
    response.sendFile(attachmentKey, { root: uploads.folder });
  });

  return routes;
}
