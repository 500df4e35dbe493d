import { expect, test } from '@jest/globals';
import { migrate } from '../../host/database-file.ts';
import { SqliteFile } from '../../host/sqlite-file.ts';
import { freshSite } from '../support/use-site.js';

const site = freshSite();
const FIRST = "create table jobs (name text); insert into jobs values ('kept')";

function migrated(migrations) {
  const file = new SqliteFile(site.path('test.db'));
  try {
    migrate(file, 'test.db', migrations);
    return [file.version(), ...file.all('select * from jobs')];
  } finally {
    file.close();
  }
}

test('only the migrations that are due are run, and the data goes forward with them', () => {
  const all = [FIRST, 'alter table jobs add column tries integer default 0', 'update jobs set tries = tries + 1'];
  expect([migrated([FIRST]), migrated(all), migrated(all)]).toEqual([
    [1, { name: 'kept' }],
    ...Array(2).fill([3, { name: 'kept', tries: 1 }]),
  ]);
});

test('when one migration fails, none of them has happened', () => {
  migrated([FIRST]);
  expect(() => migrated([FIRST, 'delete from jobs', 'not sql'])).toThrow('syntax error');
  expect(migrated([FIRST])).toEqual([1, { name: 'kept' }]);
});
