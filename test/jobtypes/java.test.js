import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { findJava } from '../../jobtypes/java/find-java.ts';
import { needs } from '../support/needs.js';
import { sharedSite } from '../support/use-site.js';
import { findingsFor, runJobs } from '../support/workers.js';

const site = sharedSite();
const ECHO = `class Echo {
  public static void main(String[] args) {
    System.out.println(String.join("|", args) + "|" + System.getProperty("pay.day") + "|" + Echo.class.desiredAssertionStatus());
    System.exit(args.length);
  }
}`;

needs(
  'java',
  'javac',
  'jar',
  'bwrap',
)('runs a jar or a class with its words untouched, also in a sandbox', async () => {
  execFileSync('javac', ['-d', site.folder, site.write('Echo.java', ECHO)]);
  execFileSync('jar', ['cfe', 'echo.jar', 'Echo', 'Echo.class'], { cwd: site.folder });
  const [jar, args] = [site.path('echo.jar'), ['a b', '$(id)', '@Echo.java', '']];
  const jobs = {
    JAR: { with: { jar, args, properties: { 'pay.day': 'a=b c' }, jvmOptions: ['-ea'] } },
    CLASS: { with: { class: 'Echo', classpath: ['/none', site.path('*')] } },
    SANDBOXED: { with: { jar }, permissions: {} },
    NO_HOME: { with: { jar }, env: { JAVA_HOME: site.folder } },
    NO_PROGRAM: { with: { jar, java: site.path('java') } },
  };
  const listed = Object.entries(jobs).map(([name, job]) => ({ name, type: 'java', ...job }));
  expect(await runJobs(site, listed)).toMatchObject({
    JAR: { returnCode: 4, output: 'a b|$(id)|@Echo.java||a=b c|true\n' },
    CLASS: { status: 'SUCC', output: '|null|false\n' },
    SANDBOXED: { status: 'SUCC', output: '|null|false\n' },
    NO_HOME: { status: 'FAIL', message: expect.stringContaining('no Java in JAVA_HOME') },
    NO_PROGRAM: { status: 'FAIL', message: expect.stringContaining(site.path('java')) },
  });
});

test('finds Java by JAVA_HOME, or else by PATH', async () => {
  const [home, other] = ['home', 'other'].map((name) => {
    mkdirSync(site.path(name, 'bin'), { recursive: true });
    return site.write(`${name}/bin/java`, '', { mode: 0o755 });
  });
  const PATH = site.path('other/bin');
  const ways = [{ JAVA_HOME: site.path('home'), PATH }, { PATH }, { JAVA_HOME: site.folder, PATH }];
  expect(await Promise.all(ways.map(findJava))).toEqual([home, other, undefined]);
});

test.each([
  [{ args: [] }, /needs "jar" or "class"/],
  [{ jar: 'a.jar', classpath: ['b.jar'] }, /name the main "class" too/],
  [{ class: '-version' }, /name of a class/],
  [{ jar: 'a.jar', properties: { 'a=b': 'c' } }, /no "="/],
])('refuses %j', (settings, message) => {
  expect(findingsFor('java', settings)).toMatch(message);
});
