import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startController } from '../../dist/controller/start-controller.js';
import { daemonLog } from '../../dist/host/daemon-log.js';
import { retentionOf } from '../../dist/workload/retention.js';

/** Starts a controller in this process, on loopback, for as long as it takes to ask it for its schemas. */
export async function servedSchemas() {
  const data = mkdtempSync(join(tmpdir(), 'outrider-schema-'));
  const log = daemonLog('controller', 'error');
  let controller;
  try {
    controller = await startController({
      data,
      listen: '127.0.0.1:0',
      heartbeatMs: 5000,
      retention: retentionOf({}),
      log,
    });
    return {
      openApi: await download(`${controller.url}/openapi.json`),
      workload: await download(`${controller.url}/workload.schema.json`),
    };
  } finally {
    await controller?.stop();
    rmSync(data, { recursive: true, force: true });
  }
}

async function download(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} answered ${response.status}. See the controller's log above.`);
  return response.json();
}
