// Builds the web console into dist/console, with its libraries, so that a browser fetches nothing from anywhere else.
import { build } from 'esbuild';

export async function bundleConsole() {
  const sources = ['main.tsx', 'graph/layout-worker.ts', 'styles/console.css', 'index.html', 'icon.svg'];
  await build({
    entryPoints: sources.map((source) => `console/${source}`),
    outdir: 'dist/console',
    entryNames: '[name]',
    loader: { '.html': 'copy', '.svg': 'copy' },
    target: ['chrome123', 'firefox128', 'safari17.5'],
    ...{ bundle: true, minify: true, logLevel: 'error' },
  });
}
