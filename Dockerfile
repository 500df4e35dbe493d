# An agent. This file has not been built: the project's test machines have no Docker engine.
#   docker run -v agent:/data -e OUTRIDER_JOIN_TOKEN IMAGE --controller https://HOST:31116 --name NAME
FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm run image && tar -xzf build/outrider-agent.tar.gz -C /opt

FROM node:22-bookworm-slim
# tini reaps what jobs leave behind. Jobs end with their container, and are then LOST.
RUN apt-get update && apt-get install -y --no-install-recommends bubblewrap tini && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -m 700 /data
COPY --from=build /opt/outrider-agent /opt/outrider-agent
USER node
VOLUME /data
ENTRYPOINT ["tini", "--", "node", "/opt/outrider-agent/dist/cli/outrider.js", "agent", "--data", "/data"]
