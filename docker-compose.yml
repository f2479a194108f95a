# Passmint alone, on SQLite:       docker compose up
# With Caddy and PostgreSQL:       docker compose --profile full up
# To write .env:                   docker compose run --rm --user "$(id -u):$(id -g)" init
# Settings come from .env, which the first command can do without. docs/deploying.md lists those that the second needs.
x-passmint: &passmint
  build: .
  image: passmint
  # Otherwise Compose would look for this name in a registry first, and keep an old build after an upgrade.
  pull_policy: build
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  passmint:
    <<: *passmint
    restart: unless-stopped
    env_file:
      - path: .env
        required: false
    environment:
      # Whatever .env says for running outside a container.
      HOST: 0.0.0.0
      # The same as the published port, also when the shell sets it.
      PORT: ${PORT:-5000}
      # While nothing is set up, the log has a one-time link into the console.
      OAUTH2_SETUP_LINK: ${OAUTH2_SETUP_LINK:-true}
    ports:
      - 127.0.0.1:${PORT:-5000}:${PORT:-5000}
    volumes:
      - data:/app/data
      - keys:/app/keys
    # A login in flight may still be waiting for its provider.
    stop_grace_period: 40s
    depends_on:
      postgres:
        condition: service_healthy
        required: false

  init:
    <<: *passmint
    profiles: [init]
    entrypoint: [passmint, init]
    working_dir: /project
    volumes:
      - .:/project
    network_mode: none

  postgres:
    profiles: [full]
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: passmint
      # There is no default: without a password, PostgreSQL refuses to start.
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which stays closed while the first start sets the database up.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=passmint]
      interval: 2s
      retries: 30

  proxy:
    profiles: [full]
    image: caddy:2
    restart: unless-stopped
    environment:
      SITE: ${SITE:-localhost}
      PASSMINT_ADDRESS: passmint:${PORT:-5000}
      APP_ADDRESS: ${APP_ADDRESS:-app:3000}
    ports:
      - 80:80
      - 443:443
    volumes:
      - ./examples/caddy:/etc/caddy:ro
      - caddy:/data
    depends_on: [passmint]

volumes:
  data:
  keys:
  postgres:
  caddy:
