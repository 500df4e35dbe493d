import { Connection, endpointOf } from '../../client/connection.ts';
import { profilePath } from '../../client/profile-path.ts';
import { readProfile } from '../../controller-link/profile.ts';
import { defaultAgentFolder } from '../default-folders.ts';
import { LOCAL_URL, LocalEndpoint } from './local-endpoint.ts';
import { patiently } from './patiently.ts';

export { POLL_SECONDS, route, type Query } from '../../client/connection.ts';

export interface ClientOptions {
  readonly profile?: string;
  readonly json?: boolean;
  /** Talk to the agent whose folder is `data`. */
  readonly local?: boolean;
  readonly data?: string;
}

/** The REST API of the controller, or of the agent, that a command's options name. */
export class ApiClient extends Connection {
  readonly isLocal: boolean;

  constructor({ profile: path, local = false, data }: ClientOptions) {
    const profile = local ? { url: LOCAL_URL, token: '', ca: null } : readProfile(profilePath(path));
    super(profile, local ? new LocalEndpoint(data ?? defaultAgentFolder()) : endpointOf(profile), patiently);
    this.isLocal = local;
  }
}
