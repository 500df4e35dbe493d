// node scripts/test-on-node.js VERSION [PATTERN ...]: runs the end-to-end tests, and the commands that they start, on that Node.
import { spawnSync } from 'node:child_process';
import { fetchNode } from './fetch-node.js';

const [version, ...patterns] = process.argv.slice(2);
const folder = fetchNode(`node-${process.platform}-${process.arch}`, version);
const jest = ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning', 'node_modules/jest/bin/jest.js'];
const options = { stdio: 'inherit', env: { ...process.env, PATH: `${folder}:${process.env.PATH}` } };
spawnSync('node', ['--version'], options);
process.exitCode =
  spawnSync('node', [...jest, ...(patterns.length > 0 ? patterns : ['end-to-end'])], options).status ?? 1;
