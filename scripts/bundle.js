// Packs the outrider command and its libraries into a few files. Node takes longer to find and link a thousand modules than to run them.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

export const CHUNKS = 'dist/cli/chunks';

export async function bundle() {
  rmSync(CHUNKS, { recursive: true, force: true });
  await build({
    entryPoints: ['cli/outrider.ts', 'cli/commands/*.ts'],
    outdir: 'dist/cli',
    chunkNames: 'chunks/[name]-[hash]',
    ...{ bundle: true, splitting: true, format: 'esm', platform: 'node', target: 'node20.19', logLevel: 'error' },
    // Add-ons that ws does without.
    external: ['bufferutil', 'utf-8-validate'],
    // For the libraries that are CommonJS.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
    },
    // Escapes keep V8's copy of the source at one byte to a character.
    charset: 'ascii',
  });
}
