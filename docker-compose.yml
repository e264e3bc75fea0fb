# Runs examples/multi-homed: see docs/deployment.md. For another network, use "hpce init".
# This file and deploy/example are generated: npx vitest run test/deployment-files.test.ts --update

x-confined: &confined
  user: '65532:65532'
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  restart: unless-stopped
  stop_grace_period: 20s
  logging:
    driver: json-file
    options:
      max-size: 20m
      max-file: "5"
services:
  secrets:
    build:
      context: "."
      dockerfile: deploy/Dockerfile
    image: '${PCE_IMAGE:-hpce:local}'
    command: [secrets, /deployment]
    user: '0:0'
    read_only: true
    cap_drop: [ALL]
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    security_opt: ['no-new-privileges:true']
    network_mode: none
    volumes:
      - './deploy/example/deployment.json:/deployment/deployment.json:ro,z'
      - 'authority:/deployment/authority'
      - 'nats-data:/deployment/data/nats'
      - 'nats-secrets:/deployment/nats/secrets'
      - 'parent-secrets:/deployment/parent/secrets'
      - 'as64601-secrets:/deployment/as64601/secrets'
      - 'as64602-secrets:/deployment/as64602/secrets'
      - 'as64603-secrets:/deployment/as64603/secrets'
      - 'as64604-secrets:/deployment/as64604/secrets'
      - 'as64605-secrets:/deployment/as64605/secrets'
      - 'as64606-secrets:/deployment/as64606/secrets'
      - 'as64607-secrets:/deployment/as64607/secrets'
      - 'as64608-secrets:/deployment/as64608/secrets'
  nats:
    <<: *confined
    image: 'docker.io/library/nats:2.15-alpine'
    working_dir: /etc/nats
    command: [nats-server, --config, nats.conf]
    environment:
      NATS_NAME: nats
      NATS_LISTEN: '"0.0.0.0:4222"'
      NATS_MONITOR: '"127.0.0.1:8222"'
      NATS_STORE: '"/data"'
      NATS_SYNC_INTERVAL: '"${NATS_SYNC_INTERVAL:-always}"'
    ports: ['${NATS_BIND:-127.0.0.1}:4222:4222']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8222/healthz?js-enabled-only=true']
      interval: 5s
      timeout: 3s
      retries: 6
      start_period: 60s
    depends_on:
      secrets:
        condition: service_completed_successfully
    volumes:
      - './deploy/example/nats/nats.conf:/etc/nats/nats.conf:ro,z'
      - 'nats-secrets:/etc/nats/secrets:ro'
      - 'nats-data:/data'
  parent:
    <<: *confined
    image: '${PCE_IMAGE:-hpce:local}'
    command: [parent, /etc/hpce/parent.yaml]
    environment:
      HPCE_NATS: '{"servers":["tls://nats:4222"],"user":"parent","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_STORE: '{"servers":["tls://nats:4222"],"user":"parent-store","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_LISTEN: '0.0.0.0:4189'
      HPCE_HTTP: '0.0.0.0:8189'
      HPCE_ALLOW: '["${SUBNET:-172.29.189}.1"]'
    ports: ['127.0.0.1:4189:4189', '127.0.0.1:8189:8189']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8189/readyz']
      interval: 5s
      timeout: 3s
      retries: 6
      start_period: 60s
    depends_on:
      nats:
        condition: service_healthy
    volumes:
      - './deploy/example/parent/parent.yaml:/etc/hpce/parent.yaml:ro,z'
      - 'parent-secrets:/etc/hpce/secrets:ro'
  as64601:
    <<: *confined
    image: '${PCE_IMAGE:-hpce:local}'
    command: [child, /etc/hpce/child.yaml]
    environment:
      HPCE_NATS: '{"servers":["tls://nats:4222"],"user":"as64601","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_STORE: '{"servers":["tls://nats:4222"],"user":"as64601-store","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_LISTEN: '0.0.0.0:4189'
      HPCE_HTTP: '0.0.0.0:8189'
      HPCE_ALLOW: '["${SUBNET:-172.29.189}.1"]'
    ports: ['127.0.0.1:4190:4189', '127.0.0.1:8190:8189']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8189/readyz']
      interval: 5s
      timeout: 3s
      retries: 6
      start_period: 60s
    depends_on:
      nats:
        condition: service_healthy
    volumes:
      - './deploy/example/as64601/child.yaml:/etc/hpce/child.yaml:ro,z'
      - 'as64601-secrets:/etc/hpce/secrets:ro'
      - './examples/multi-homed/kestrel.yaml:/etc/hpce/domain.yaml:ro,z'
  as64602:
    <<: *confined
    image: '${PCE_IMAGE:-hpce:local}'
    command: [child, /etc/hpce/child.yaml]
    environment:
      HPCE_NATS: '{"servers":["tls://nats:4222"],"user":"as64602","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_STORE: '{"servers":["tls://nats:4222"],"user":"as64602-store","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_LISTEN: '0.0.0.0:4189'
      HPCE_HTTP: '0.0.0.0:8189'
      HPCE_ALLOW: '["${SUBNET:-172.29.189}.1"]'
    ports: ['127.0.0.1:4191:4189', '127.0.0.1:8191:8189']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8189/readyz']
      interval: 5s
      timeout: 3s
      retries: 6
      start_period: 60s
    depends_on:
      nats:
        condition: service_healthy
    volumes:
      - './deploy/example/as64602/child.yaml:/etc/hpce/child.yaml:ro,z'
      - 'as64602-secrets:/etc/hpce/secrets:ro'
      - './examples/multi-homed/heron.yaml:/etc/hpce/domain.yaml:ro,z'
  as64603:
    <<: *confined
    image: '${PCE_IMAGE:-hpce:local}'
    command: [child, /etc/hpce/child.yaml]
    environment:
      HPCE_NATS: '{"servers":["tls://nats:4222"],"user":"as64603","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_STORE: '{"servers":["tls://nats:4222"],"user":"as64603-store","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_LISTEN: '0.0.0.0:4189'
      HPCE_HTTP: '0.0.0.0:8189'
      HPCE_ALLOW: '["${SUBNET:-172.29.189}.1"]'
    ports: ['127.0.0.1:4192:4189', '127.0.0.1:8192:8189']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8189/readyz']
      interval: 5s
      timeout: 3s
      retries: 6
      start_period: 60s
    depends_on:
      nats:
        condition: service_healthy
    volumes:
      - './deploy/example/as64603/child.yaml:/etc/hpce/child.yaml:ro,z'
      - 'as64603-secrets:/etc/hpce/secrets:ro'
      - './examples/multi-homed/puffin.yaml:/etc/hpce/domain.yaml:ro,z'
  as64604:
    <<: *confined
    image: '${PCE_IMAGE:-hpce:local}'
    command: [child, /etc/hpce/child.yaml]
    environment:
      HPCE_NATS: '{"servers":["tls://nats:4222"],"user":"as64604","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_STORE: '{"servers":["tls://nats:4222"],"user":"as64604-store","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_LISTEN: '0.0.0.0:4189'
      HPCE_HTTP: '0.0.0.0:8189'
      HPCE_ALLOW: '["${SUBNET:-172.29.189}.1"]'
    ports: ['127.0.0.1:4193:4189', '127.0.0.1:8193:8189']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8189/readyz']
      interval: 5s
      timeout: 3s
      retries: 6
      start_period: 60s
    depends_on:
      nats:
        condition: service_healthy
    volumes:
      - './deploy/example/as64604/child.yaml:/etc/hpce/child.yaml:ro,z'
      - 'as64604-secrets:/etc/hpce/secrets:ro'
      - './examples/multi-homed/eider.yaml:/etc/hpce/domain.yaml:ro,z'
  as64605:
    <<: *confined
    image: '${PCE_IMAGE:-hpce:local}'
    command: [child, /etc/hpce/child.yaml]
    environment:
      HPCE_NATS: '{"servers":["tls://nats:4222"],"user":"as64605","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_STORE: '{"servers":["tls://nats:4222"],"user":"as64605-store","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_LISTEN: '0.0.0.0:4189'
      HPCE_HTTP: '0.0.0.0:8189'
      HPCE_ALLOW: '["${SUBNET:-172.29.189}.1"]'
    ports: ['127.0.0.1:4194:4189', '127.0.0.1:8194:8189']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8189/readyz']
      interval: 5s
      timeout: 3s
      retries: 6
      start_period: 60s
    depends_on:
      nats:
        condition: service_healthy
    volumes:
      - './deploy/example/as64605/child.yaml:/etc/hpce/child.yaml:ro,z'
      - 'as64605-secrets:/etc/hpce/secrets:ro'
      - './examples/multi-homed/stork.yaml:/etc/hpce/domain.yaml:ro,z'
  as64606:
    <<: *confined
    image: '${PCE_IMAGE:-hpce:local}'
    command: [child, /etc/hpce/child.yaml]
    environment:
      HPCE_NATS: '{"servers":["tls://nats:4222"],"user":"as64606","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_STORE: '{"servers":["tls://nats:4222"],"user":"as64606-store","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_LISTEN: '0.0.0.0:4189'
      HPCE_HTTP: '0.0.0.0:8189'
      HPCE_ALLOW: '["${SUBNET:-172.29.189}.1"]'
    ports: ['127.0.0.1:4195:4189', '127.0.0.1:8195:8189']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8189/readyz']
      interval: 5s
      timeout: 3s
      retries: 6
      start_period: 60s
    depends_on:
      nats:
        condition: service_healthy
    volumes:
      - './deploy/example/as64606/child.yaml:/etc/hpce/child.yaml:ro,z'
      - 'as64606-secrets:/etc/hpce/secrets:ro'
      - './examples/multi-homed/hoopoe.yaml:/etc/hpce/domain.yaml:ro,z'
  as64607:
    <<: *confined
    image: '${PCE_IMAGE:-hpce:local}'
    command: [child, /etc/hpce/child.yaml]
    environment:
      HPCE_NATS: '{"servers":["tls://nats:4222"],"user":"as64607","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_STORE: '{"servers":["tls://nats:4222"],"user":"as64607-store","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_LISTEN: '0.0.0.0:4189'
      HPCE_HTTP: '0.0.0.0:8189'
      HPCE_ALLOW: '["${SUBNET:-172.29.189}.1"]'
    ports: ['127.0.0.1:4196:4189', '127.0.0.1:8196:8189']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8189/readyz']
      interval: 5s
      timeout: 3s
      retries: 6
      start_period: 60s
    depends_on:
      nats:
        condition: service_healthy
    volumes:
      - './deploy/example/as64607/child.yaml:/etc/hpce/child.yaml:ro,z'
      - 'as64607-secrets:/etc/hpce/secrets:ro'
      - './examples/multi-homed/chough.yaml:/etc/hpce/domain.yaml:ro,z'
  as64608:
    <<: *confined
    image: '${PCE_IMAGE:-hpce:local}'
    command: [child, /etc/hpce/child.yaml]
    environment:
      HPCE_NATS: '{"servers":["tls://nats:4222"],"user":"as64608","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_STORE: '{"servers":["tls://nats:4222"],"user":"as64608-store","passwordFile":"secrets/nats.password","caFile":"secrets/ca.pem"}'
      HPCE_LISTEN: '0.0.0.0:4189'
      HPCE_HTTP: '0.0.0.0:8189'
      HPCE_ALLOW: '["${SUBNET:-172.29.189}.1"]'
    ports: ['127.0.0.1:4197:4189', '127.0.0.1:8197:8189']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8189/readyz']
      interval: 5s
      timeout: 3s
      retries: 6
      start_period: 60s
    depends_on:
      nats:
        condition: service_healthy
    volumes:
      - './deploy/example/as64608/child.yaml:/etc/hpce/child.yaml:ro,z'
      - 'as64608-secrets:/etc/hpce/secrets:ro'
      - './examples/multi-homed/pelican.yaml:/etc/hpce/domain.yaml:ro,z'
networks:
  default:
    ipam:
      config:
        - subnet: '${SUBNET:-172.29.189}.0/24'
          gateway: '${SUBNET:-172.29.189}.1'
volumes:
  authority: {}
  nats-data: {}
  nats-secrets: {}
  parent-secrets: {}
  as64601-secrets: {}
  as64602-secrets: {}
  as64603-secrets: {}
  as64604-secrets: {}
  as64605-secrets: {}
  as64606-secrets: {}
  as64607-secrets: {}
  as64608-secrets: {}
