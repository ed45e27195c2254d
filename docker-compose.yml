# reweb on one machine. Run `infra/make-secrets.sh compose` first; docs/deploying.md has the rest.
name: reweb

x-settings: &settings
  REWEB_PUBLIC_URL: ${REWEB_PUBLIC_URL:?run infra/make-secrets.sh compose}
  REWEB_NAME: ${REWEB_NAME:-reweb}
  REWEB_CONTACT: ${REWEB_CONTACT:-}
  REWEB_JOINING: ${REWEB_JOINING:-open}
  REWEB_METRICS_PORT: 9090
  REWEB_WEBMENTIONS: ${REWEB_WEBMENTIONS:-on}
  REWEB_WEBSUB_HUB: ${REWEB_WEBSUB_HUB:-}

x-container: &container
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [private]
  logging: &logging { driver: local }

x-command: &command
  <<: *container
  build: { context: ., dockerfile: infra/Dockerfile }

x-service: &service
  <<: *command
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate: { condition: service_completed_successfully }
    nats: { condition: service_healthy }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s
    timeout: 5s
    start_period: 60s

services:
  gateway:
    <<: *service
    command: [serve, gateway]
    environment:
      <<: *settings
      REWEB_IDENTITY_URL: http://identity:8080
      REWEB_INGEST_URL: http://ingest:8080
      REWEB_FEED_URL: http://feed:8080
      REWEB_STATS_URL: http://stats:8080
      # A proxy on this machine arrives from one of Docker's own ranges.
      REWEB_TRUSTED_PROXIES: ${REWEB_TRUSTED_PROXIES:-172.16.0.0/12,192.168.0.0/16}
      REWEB_ABOUT_FILE: ${REWEB_ABOUT_FILE:-}
    volumes: ["${ABOUT_FILE_ON_HOST:-./infra/server/about.md}:/etc/reweb/about.md:ro"]
    ports: ["${GATEWAY_ADDRESS:-127.0.0.1:8080}:8080"]
    networks: [private, edge]
    depends_on:
      identity: { condition: service_healthy }
      ingest: { condition: service_healthy }
      feed: { condition: service_healthy }
      stats: { condition: service_healthy }

  identity:
    <<: *service
    command: [serve, identity]
    environment:
      <<: *settings
      DATABASE_URL: postgres://reweb_identity:${POSTGRES_IDENTITY_PASSWORD:?}@postgres:5432/reweb
      NATS_URL: nats://identity:${NATS_IDENTITY_PASSWORD:?}@nats:4222
    networks: [private, internet]

  ingest:
    <<: *service
    command: [serve, ingest]
    environment:
      <<: *settings
      DATABASE_URL: postgres://reweb_ingest:${POSTGRES_INGEST_PASSWORD:?}@postgres:5432/reweb
      NATS_URL: nats://ingest:${NATS_INGEST_PASSWORD:?}@nats:4222
    networks: [private, internet]

  feed:
    <<: *service
    command: [serve, feed]
    environment:
      <<: *settings
      DATABASE_URL: postgres://reweb_feed:${POSTGRES_FEED_PASSWORD:?}@postgres:5432/reweb
      NATS_URL: nats://feed:${NATS_FEED_PASSWORD:?}@nats:4222

  stats:
    <<: *service
    command: [serve, stats]
    environment:
      <<: *settings
      DATABASE_URL: postgres://reweb_stats:${POSTGRES_STATS_PASSWORD:?}@postgres:5432/reweb
      NATS_URL: nats://stats:${NATS_STATS_PASSWORD:?}@nats:4222

  migrate:
    <<: *command
    command: [migrate]
    environment:
      DATABASE_URL: &owner postgres://reweb_owner:${POSTGRES_OWNER_PASSWORD:?}@postgres:5432/reweb
    depends_on:
      postgres: { condition: service_healthy }

  # For the operator: docker compose run --rm cli admin bans
  cli:
    <<: *container
    # `up --build` skips a service that has a profile, so an image of its own would stay at an old version.
    image: ${COMPOSE_PROJECT_NAME}-migrate
    pull_policy: never
    profiles: [cli]
    environment:
      <<: *settings
      DATABASE_URL: *owner
      NATS_URL: nats://admin:${NATS_ADMIN_PASSWORD:?}@nats:4222

  postgres:
    image: postgres:17
    command: [-c, max_connections=300]
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_SUPERUSER_PASSWORD:?}
      POSTGRES_OWNER_PASSWORD: ${POSTGRES_OWNER_PASSWORD:?}
      POSTGRES_IDENTITY_PASSWORD: ${POSTGRES_IDENTITY_PASSWORD:?}
      POSTGRES_INGEST_PASSWORD: ${POSTGRES_INGEST_PASSWORD:?}
      POSTGRES_FEED_PASSWORD: ${POSTGRES_FEED_PASSWORD:?}
      POSTGRES_STATS_PASSWORD: ${POSTGRES_STATS_PASSWORD:?}
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./infra/postgres/roles.sql:/docker-entrypoint-initdb.d/roles.sql:ro
    shm_size: 256m
    healthcheck:
      # Over TCP, since the server that runs roles.sql listens on a socket alone.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, postgres]
      interval: 5s
      start_period: 60s
    restart: unless-stopped
    networks: [private]
    logging: *logging

  nats:
    image: nats:2.10-alpine
    command: [--config, /etc/reweb/accounts.conf, --jetstream, --store_dir, /data, --http_port, "8222"]
    environment:
      NATS_ADMIN_PASSWORD: ${NATS_ADMIN_PASSWORD:?}
      NATS_IDENTITY_PASSWORD: ${NATS_IDENTITY_PASSWORD:?}
      NATS_INGEST_PASSWORD: ${NATS_INGEST_PASSWORD:?}
      NATS_FEED_PASSWORD: ${NATS_FEED_PASSWORD:?}
      NATS_STATS_PASSWORD: ${NATS_STATS_PASSWORD:?}
      NATS_SUBSCRIBER_PASSWORD: ${NATS_SUBSCRIBER_PASSWORD:?}
    volumes:
      - nats:/data
      - ./infra/nats/accounts.conf:/etc/reweb/accounts.conf:ro
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
      interval: 5s
      start_period: 60s
    restart: unless-stopped
    networks: [private]
    logging: *logging

networks:
  private: { internal: true }
  edge: {}
  internet: {}

volumes:
  postgres: {}
  nats: {}
