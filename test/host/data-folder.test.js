import { chmodSync, chownSync, mkdirSync, statSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { openDataFolder } from '../../host/data-folder.ts';
import { needs } from '../support/needs.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();
const modeOf = (path) => statSync(path).mode & 0o777;

test('a new or empty folder is made private', () => {
  mkdirSync(site.path('empty'), { mode: 0o755 });
  expect([openDataFolder(site.path('new/deep')), openDataFolder(site.path('empty'))].map(modeOf)).toEqual([
    0o700, 0o700,
  ]);
});

test('a folder with other things in it keeps its mode, and is refused if others can write there', () => {
  site.write('theirs', '');
  expect(modeOf(openDataFolder(site.folder))).toBe(0o755);
  chmodSync(site.folder, 0o777);
  expect(() => openDataFolder(site.folder)).toThrow('Other users can write');
});

needs('root')("another user's folder is refused", () => {
  chownSync(site.folder, 65_534, 65_534);
  expect(() => openDataFolder(site.folder)).toThrow('belongs to another user');
});

test('a file is refused', () => {
  expect(() => openDataFolder(site.write('file', ''))).toThrow('Cannot use');
});
