# Needs POSTGRES_PASSWORD and SHARCHIVE_API_TOKEN, in the environment or in .env. See docs/operating.md.
x-sharchive: &sharchive
  build: .
  init: true
  restart: unless-stopped
  environment:
    SHARCHIVE_DATABASE_URL: postgresql://sharchive@postgres/sharchive
    # Apart from the URL, so that the password may hold any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    SHARCHIVE_API_TOKEN: ${SHARCHIVE_API_TOKEN:?set SHARCHIVE_API_TOKEN}
    # A proxy on the host reaches the container from the network's gateway, and not from 127.0.0.1.
    FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-127.0.0.1}
  volumes:
    - archive:/data
  depends_on:
    postgres:
      condition: service_healthy

services:
  web:
    <<: *sharchive
    command: ["serve", "--host", "0.0.0.0", "--no-worker"]
    ports:
      - "127.0.0.1:8000:8000"

  worker:
    <<: *sharchive
    command: ["worker"]
    healthcheck:
      disable: true

  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: sharchive
      POSTGRES_INITDB_ARGS: --encoding=UTF8
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - catalog:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "sharchive"]
      interval: 5s
      retries: 12

volumes:
  archive:
  catalog:
