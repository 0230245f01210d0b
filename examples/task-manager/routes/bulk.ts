import { type Response, Router } from 'express';
import type { DataSource } from 'typeorm';
import { loadMultiple, ValidationError } from 'typeorm-rules';
import { checkCsrf, visitorOf } from '../session';
import { Task } from '../task';
import type { Uploads } from '../uploads';
import { bulkView } from '../views/bulk';
import { sendPage } from '../views/layout';
import { ownerIdOf, tasksOf } from './tasks';

async function storedRows(response: Response): Promise<Task[]> {
  return (await tasksOf(response)).map((task) => task.setScenario('bulk'));
}

function blankRow(response: Response): Task {
  return Task.blank(ownerIdOf(response)).setScenario('bulk');
}

function show(response: Response, rows: Task[], shown: Task[]): void {
  const view = bulkView({ rows, shown, blank: blankRow(response) }, visitorOf(response));
  sendPage(response, 'Edit all tasks', view);
}

export function bulkRoutes(dataSource: DataSource, uploads: Uploads): Router {
  const routes = Router();

  routes.get('/bulk', async (_request, response) => {
    const rows = await storedRows(response);
    show(response, rows, rows);
  });

  routes.post('/bulk', checkCsrf, async (request, response) => {
    const { add, remove, shown: shownIds } = request.body as Record<string, unknown>;
    // A row's id only ever selects among these, which are the visitor's own.
    const rows = await storedRows(response);
    // A task that was added after the page was loaded is missing from the form too, and must stay.
    const ids = new Set(typeof shownIds === 'string' ? shownIds.split(',') : []);
    const shown = rows.filter(({ id }) => ids.has(String(id)));
    if (!loadMultiple(rows, request.body, { create: () => blankRow(response) })) rows.length = 0;

    // Without JavaScript, the buttons that add and remove a row come here.
    if (add !== undefined) return show(response, [...rows, blankRow(response)], shown);
    if (remove !== undefined)
      return show(
        response,
        rows.filter((_, index) => String(index) !== remove),
        shown,
      );

    const removed = shown.filter((task) => !rows.includes(task));
    try {
      await dataSource.transaction(async (manager) => {
        if (removed.length > 0)
          await manager.delete(
            Task,
            removed.map(({ id }) => id),
          );
        await manager.save(rows);
      });
    } catch (error) {
      if (error instanceof ValidationError) return show(response.status(422), rows, shown);
      throw error;
    }
    for (const task of removed) await uploads.remove(task.attachmentKey);
    response.redirect(303, '/tasks');
  });

  return routes;
}
