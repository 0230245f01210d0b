import { In } from 'typeorm';
import { type ActiveRecord, ValidationError } from 'typeorm-rules';
import dataSource from '../../ormconfig';
import { Membership, Project, User } from './entities';

/** Loads what a request might send, saves it, and prints the outcome. */
async function attempt<Entity extends ActiveRecord>(title: string, entity: Entity, body: object): Promise<Entity> {
  entity.load(body);
  try {
    await entity.save();
    console.log(`saved    ${title}`);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    console.log(`refused  ${title}`);
    for (const { path, message, code } of error.issues)
      console.log(`           ${path.join('.')}: ${message} [${code}]`);
  }
  return entity;
}

function register(title: string, body: object): Promise<User> {
  const password = 'correct horse battery';
  return attempt(title, new User().setScenario('register'), { password, passwordRepeat: password, ...body });
}

async function tour(): Promise<void> {
  await dataSource.runMigrations();
  // Removes the records of an earlier run. Their projects and memberships go with them.
  await User.delete({ email: In(['ada@example.com', 'bo@example.com']) });

  const ada = await register('Ada, whose request asks to be an admin', { email: ' ada@example.com ', role: 'admin' });
  console.log(`           stored as "${ada.email}", with the role "${ada.role}"`);
  const bo = await register('Bo', { email: 'bo@example.com' });
  await register('a user with no address and a short passphrase', { email: '', password: 'short' });
  await register("a user with Ada's address and a typing slip", { email: ada.email, passwordRepeat: 'correct house' });

  const project = await attempt("Ada's project", new Project(), { name: 'Engine', ownerId: String(ada.id) });
  await attempt('a project whose owner is unknown', new Project(), { name: 'Ghost', ownerId: 0 });

  const join = (title: string, body: object) => attempt(title, new Membership(), { ...body, projectId: project.id });
  await join('Bo, mentored by Ada before she has joined', { userId: bo.id, mentorId: ada.id });
  await join("Ada's membership", { userId: ada.id });
  await join('Bo, mentored by Ada', { userId: bo.id, mentorId: ada.id });
  await join('Bo a second time', { userId: bo.id });

  const members = await Membership.countBy({ projectId: project.id });
  console.log(`\n${project.name} has ${members} members, stored with ${dataSource.options.type}.`);
}

async function main(): Promise<void> {
  await dataSource.initialize();
  await tour().finally(() => dataSource.destroy());
}

void main();
