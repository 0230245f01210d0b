// Does what a page of the manual tells its reader to do, in an empty folder, and fails where the page shows other output
// than there is. It writes each block that names a file, runs each `sh` block, and compares each `console` block.
import { deepStrictEqual } from 'node:assert';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../test/support/servers.mjs';
import { blocksIn } from './markdown.mjs';

const SERVER_IS_UP = /^Listening on .*\n/m;

/** Each `$ command` of a console block, with the lines that follow it. */
function commandsIn(code) {
  return [...code.matchAll(/^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm)].map(([, command, shown]) => ({
    command,
    shown,
  }));
}

/** Resolves to what a command prints until it ends, or until it says that it is listening. */
function outputOf(child) {
  return new Promise((resolve, reject) => {
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => SERVER_IS_UP.test((output += text)) && resolve(output));
    }
    child.on('error', reject).on('close', (code) => {
      if (code === 0) resolve(output);
      else reject(new Error(`It ended with ${code ?? 'a signal'}:\n${output}`));
    });
  });
}

async function stop(child) {
  if (child.exitCode !== null || child.signalCode !== null) return;
  // The whole group, since npx and tsx each start a further process.
  process.kill(-child.pid);
  await once(child, 'close');
}

/** `tarball` is installed in place of the published package, and a free port stands in for port 3000. */
export async function followPage(text, { folder, tarball, env }) {
  const options = { cwd: folder, env: { ...env, NO_COLOR: '1', no_proxy: `127.0.0.1,${env.no_proxy ?? ''}` } };
  delete options.env.FORCE_COLOR;
  const children = [];
  try {
    for (const { language, code, file } of blocksIn(text.replaceAll(/\b3000\b/g, await freePort()))) {
      if (file) {
        writeFileSync(join(folder, file), code);
      } else if (language === 'sh') {
        const script = code.replace(/^npm install typeorm-rules /m, `npm install '${tarball}' `);
        execFileSync('sh', ['-exc', script], { ...options, stdio: 'inherit' });
      } else if (language === 'console') {
        for (const { command, shown } of commandsIn(code)) {
          console.log(`$ ${command}`);
          children.push(spawn('sh', ['-c', command], { ...options, detached: true }));
          deepStrictEqual((await outputOf(children.at(-1))).trimEnd(), shown.trimEnd());
        }
      }
    }
    if (children.length === 0) throw new Error('The page shows no output to compare.');
  } finally {
    await Promise.all(children.map(stop));
  }
}
