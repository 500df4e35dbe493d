/** Where an agent finds each part of the protocol, under the controller's URL. */
export const LINK_ROUTES = {
  authority: '/link/v1/ca',
  enrol: '/link/v1/enrol',
  socket: '/link/v1/socket',
  sessions: '/link/v1/sessions',
  self: '/link/v1/self',
  logs: '/link/v1/logs',
} as const;

export const IMAGE_ROUTE = '/image/outrider-agent.tar.gz';
