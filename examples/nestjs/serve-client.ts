import { basename, extname, join } from 'node:path';
import { build } from 'esbuild';
import { Router } from 'express';

/** Bundles the React form at start-up, so that the example needs no second command. Any bundler will do. */
export async function serveClient(): Promise<Router> {
  const root = join(__dirname, 'client');
  const { outputFiles } = await build({
    entryPoints: [join(root, 'main.tsx'), join(root, 'style.css')],
    bundle: true,
    minify: true,
    // Each rule is then a file of its own, and the page fetches only those that it uses.
    splitting: true,
    format: 'esm',
    outdir: root,
    write: false,
  });
  const router = Router().get('/', (_request, response) => response.sendFile('index.html', { root }));
  for (const { path, text } of outputFiles) {
    router.get(`/assets/${basename(path)}`, (_request, response) => response.type(extname(path)).send(text));
  }
  return router;
}
