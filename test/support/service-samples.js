import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chmodSync, existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { afterAll, beforeAll } from '@jest/globals';
import { pathOf } from './path-of.js';
import { Postgres, POSTGRES } from './postgres.js';
import { Site } from './site.js';

const GATED = `import java.nio.file.*;
class Gated {
  public static void main(String[] args) throws Exception {
    Files.write(Paths.get("runs"), "run\\n".getBytes(), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    System.out.println("begun");
    while (!Files.exists(Paths.get("go"))) Thread.sleep(20);
    System.exit(3);
  }
}`;

/** The conformance suite's samples of the http, database and java types, with the servers that they need. */
export function serviceSamples(site) {
  let postgres, classes;
  const web = createServer((_request, response) => {
    appendFileSync(site.path('runs'), 'run\n');
    response.writeHead(500).write('begun\n');
    const watcher = setInterval(() => existsSync(site.path('go')) && response.end(), 20);
    response.on('close', () => clearInterval(watcher));
  });

  beforeAll(async () => {
    await once(web.listen(0, '127.0.0.1'), 'listening');
    classes = new Site();
    if (pathOf('javac')) execFileSync('javac', [classes.write('Gated.java', GATED)]);
    if (pathOf(POSTGRES)) postgres = await Postgres.start({ auth: 'trust' });
  });
  afterAll(async () => {
    web.close().closeAllConnections();
    await Promise.all([postgres?.close(), classes.close()]);
  });

  return {
    http: {
      code: 4,
      settings: () => ({ url: `http://127.0.0.1:${web.address().port}/`, method: 'POST' }),
      output: /^POST .*: 500 .*\nbegun\nThe status is 500, not 2xx.\n$/,
      runs: 'run\n',
    },
    database: {
      needs: [POSTGRES],
      code: 1,
      settings() {
        chmodSync(site.write('runs', ''), 0o666);
        const { host, port, user, database } = postgres;
        const statements = [
          `copy (select 'run') to program 'cat >>${site.path('runs')}'`,
          `do $$ begin while pg_stat_file('${site.path('go')}', true) is null loop perform pg_sleep(0.02); end loop; raise 'over'; end $$`,
        ];
        return { engine: 'postgresql', host, port, user, database, statements };
      },
      output: /^Statement 1: 1 row changed\nStatement 2 failed: over .*\n$/,
      runs: 'run\n',
    },
    java: {
      needs: ['java', 'javac'],
      code: 3,
      settings: () => ({ class: 'Gated', classpath: [classes.folder] }),
      output: /^begun\n$/,
      runs: 'run\n',
    },
  };
}
