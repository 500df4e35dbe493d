import { join } from 'node:path';
import type { Instance } from './instance.ts';

/** KillMode=process is what lets jobs outlive a restart. */
export function systemdUnit({ home, data }: Instance, user: string): string {
  const plain = (text: string): string => text.replaceAll('%', '%%');
  const word = (text: string): string => `"${plain(text).replace(/["\\]/g, '\\$&').replaceAll('$', '$$$$')}"`;
  return `[Unit]
Description=Outrider agent for ${plain(user)}
Wants=network-online.target
After=network-online.target

[Service]
User=${plain(user)}
EnvironmentFile=-${plain(join(home, 'agent.env'))}
ExecStart=/bin/sh ${[join(home, 'bin', 'outrider'), 'agent', '--data', data].map(word).join(' ')}
SyslogIdentifier=outrider
Restart=always
RestartSec=5
KillMode=process
OOMPolicy=continue
TasksMax=infinity
LimitNOFILE=65536

[Install]
WantedBy=multi-user.target
`;
}

/** AbandonProcessGroup does the same. */
export function launchdJob({ home, data, agentLog }: Instance, user: string, label: string): string {
  const string = (text: string): string =>
    `<string>${text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`)}</string>`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
  <key>Label</key>${string(label)}
  <key>UserName</key>${string(user)}
  <key>ProgramArguments</key>
  <array>${[join(home, 'bin', 'outrider'), 'agent', '--data', data].map(string).join('')}</array>
  <key>StandardErrorPath</key>${string(agentLog)}
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><true/>
  <key>AbandonProcessGroup</key><true/>
</dict>
</plist>
`;
}
