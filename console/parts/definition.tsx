import type { VNode } from 'preact';
import { stringify } from 'yaml';
import type { JobDefinition } from '../../workload/definitions/workload-schema.ts';
import { route } from '../api.ts';
import { useLive } from '../live.ts';
import { Await, Card, Facts } from './layout.tsx';

const MOST_CHARACTERS = 200_000;
const GRANTS = { read: 'Read', write: 'Write', net: 'Connect to', run: 'Run', env: "The agent's variables" } as const;

export function asYaml(value: unknown): string {
  return stringify(value, { lineWidth: 0, aliasDuplicateObjects: false });
}

export function Yaml({ of }: { of: unknown }): VNode {
  const text = asYaml(of);
  return (
    <pre class="code" tabIndex={0}>
      {text.slice(0, MOST_CHARACTERS)}
      {text.length > MOST_CHARACTERS && '\n… For the rest, use: outrider export'}
    </pre>
  );
}

export function JobDefinitionView({ id }: { id: string }): VNode {
  return (
    <Await of={useLive<JobDefinition>(route`/jobs/${id}/definition`, 'once')}>
      {(definition) => (
        <>
          <Card title="Permissions">
            <Permissions of={definition} />
          </Card>
          <Card title="Definition" aside={<span class="muted">As this occurrence has it</span>}>
            <Yaml of={definition} />
          </Card>
        </>
      )}
    </Await>
  );
}

function Permissions({
  of: { type, user, permissions = type === 'deno' ? {} : undefined, secrets = {}, limits = {} },
}: {
  of: JobDefinition;
}): VNode {
  const list = (grant: boolean | readonly string[] = false): string =>
    grant === true ? 'Anything' : grant === false ? '' : grant.join(', ');
  const grants = Object.entries(GRANTS).flatMap(([key, label]) => {
    const [given, denied] = [permissions, permissions?.deny].map((block) => list(block?.[key as keyof typeof GRANTS]));
    const usual =
      key === 'run' && type !== 'deno' && permissions?.run === undefined ? "The system's programs" : 'Nothing';
    return [
      [label, given === '' ? usual : given],
      [`${label}, denied`, denied],
    ] as const;
  });
  return (
    <Facts
      of={{
        Sandbox: permissions ? 'Confined to what is listed here' : 'None: it can do all that its user can',
        User: user ?? "The agent's own",
        ...(permissions && Object.fromEntries(grants)),
        Secrets: Object.values(secrets).join(', '),
        Limits: Object.entries(limits)
          .map((pair) => pair.join(' '))
          .join(', '),
      }}
    />
  );
}
