# Any Debian-based image with Node.js 20.19 or later, its headers and npm will do.
ARG NODE_IMAGE=docker.io/library/node:24-bookworm-slim

FROM ${NODE_IMAGE} AS build
# For SQLite, where it has no prebuilt binary.
RUN apt-get update && apt-get install -y --no-install-recommends g++ make python3
WORKDIR /app
COPY package.json package-lock.json ./
# Only SQLite's install script runs, and it compiles against the headers that the image already has.
RUN npm ci --include=dev --ignore-scripts \
 && npm_config_nodedir="$(node -p 'path.resolve(process.execPath, "../..")')" npm rebuild better-sqlite3
COPY tsconfig.json ./
COPY scripts/build.js scripts/
COPY src src
RUN npm run build \
 && npm prune --omit=dev --ignore-scripts \
 && cd node_modules/better-sqlite3 \
 && find deps src build -type f ! -path build/Release/better_sqlite3.node -delete

FROM ${NODE_IMAGE}
ENV NODE_ENV=production HOST=0.0.0.0
WORKDIR /app
# The code belongs to root, so the service cannot change it.
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY assets assets
COPY scripts/healthcheck.js scripts/
RUN ln -s /app/dist/cli.js /usr/local/bin/passmint && install -d -o 1000 -g 1000 -m 700 data keys
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
VOLUME ["/app/data", "/app/keys"]
EXPOSE 5000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["node", "/app/scripts/healthcheck.js"]
CMD ["passmint", "serve"]
