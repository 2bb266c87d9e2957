# A site on PostgreSQL, Redis and workers. docs/deploying.md says what goes in its settings file.
x-portal: &portal
  build: .
  init: true
  restart: unless-stopped
  env_file: ${SITE_FILE:-.env}
  environment: &environment
    APP_KEY: ${APP_KEY:?Set APP_KEY to a long random text}
    APP_URL: ${APP_URL:?Set APP_URL to the portal's address}
    PLAY_URL: ${PLAY_URL:?Set PLAY_URL to the play host's address}
    DATABASE_URL: postgres://studyhall:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}@postgres/studyhall
    REDIS_URL: redis://redis:6379
    TRUST_PROXY: ${TRUST_PROXY:-1}
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }

services:
  web:
    <<: *portal
    command: serve --port 3333
    ports: ['127.0.0.1:${WEB_PORT:-3333}:3333']
    volumes: ['data:/data', './secrets:/secrets:ro']
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - "fetch('http://127.0.0.1:3333/health').then(({ ok }) => process.exit(ok ? 0 : 1))"

  worker:
    <<: *portal
    command: worker
    deploy: { replicas: 2 }
    environment:
      <<: *environment
      DOCKER_HOST: unix:///run/builder/docker.sock
    volumes: ['data:/data', './secrets:/secrets:ro', 'builder-socket:/run/builder']

  # An engine for players' builds alone. It shares no network with the database or Redis.
  builder:
    image: docker:28-dind
    privileged: true
    restart: unless-stopped
    command: dockerd --host unix:///run/builder/docker.sock --group 1000
    networks: [builds]
    volumes: ['builder-socket:/run/builder', 'builder-data:/var/lib/docker']

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: studyhall
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ['database:/var/lib/postgresql/data']
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U studyhall
      interval: 3s
      retries: 20

  redis:
    image: redis:7
    restart: unless-stopped

networks:
  builds:

volumes:
  data:
  database:
  builder-socket:
  builder-data:
