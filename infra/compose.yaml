# The whole pipeline on one machine, with dashboards: `make up`. See docs/deployment.md.
name: undertone

x-environment: &environment
  KAFKA_BROKERS: kafka:19092
  SCHEMA_REGISTRY_URL: http://registry:8081
  UNDERTONE_KEYWORDS: ${UNDERTONE_KEYWORDS:-work,school,weekend,music,rain}
  UNDERTONE_METRICS_HOST: 0.0.0.0
  UNDERTONE_METRICS_PORT: "9464"
  # Passed on from the shell or infra/.env. An empty setting keeps its default.
  UNDERTONE_PREFIX: ${UNDERTONE_PREFIX:-}
  UNDERTONE_PARTITIONS: ${UNDERTONE_PARTITIONS:-}
  UNDERTONE_RETENTION: ${UNDERTONE_RETENTION:-}
  UNDERTONE_LOG_LEVEL: ${UNDERTONE_LOG_LEVEL:-}
  UNDERTONE_OFFLINE: ${UNDERTONE_OFFLINE:-}
  UNDERTONE_EXACTLY_ONCE: ${UNDERTONE_EXACTLY_ONCE:-}
  UNDERTONE_SOURCE_TOPIC: ${UNDERTONE_SOURCE_TOPIC:-}
  UNDERTONE_TEXT_FIELD: ${UNDERTONE_TEXT_FIELD:-}
  UNDERTONE_ID_FIELD: ${UNDERTONE_ID_FIELD:-}
  UNDERTONE_DATE_FIELD: ${UNDERTONE_DATE_FIELD:-}
  UNDERTONE_ID_FALLBACK: ${UNDERTONE_ID_FALLBACK:-}
  UNDERTONE_KEEP_FIELDS: ${UNDERTONE_KEEP_FIELDS:-}
  UNDERTONE_DETECT_LANGUAGE: ${UNDERTONE_DETECT_LANGUAGE:-}
  UNDERTONE_MODEL: ${UNDERTONE_MODEL:-}
  UNDERTONE_PROMOTE: ${UNDERTONE_PROMOTE:-}
  UNDERTONE_PROMOTION_GAP: ${UNDERTONE_PROMOTION_GAP:-}
  UNDERTONE_INFERENCE_THREADS: ${UNDERTONE_INFERENCE_THREADS:-}
  HF_ENDPOINT: ${HF_ENDPOINT:-}
  HF_TOKEN: ${HF_TOKEN:-}
  HF_HUB_OFFLINE: ${HF_HUB_OFFLINE:-}
  HTTPS_PROXY: ${HTTPS_PROXY:-}
  HTTP_PROXY: ${HTTP_PROXY:-}
  # In lower case, which takes precedence over whatever Docker's own proxy settings add.
  no_proxy: registry,${NO_PROXY:-}

x-logging: &logging
  driver: json-file
  options: { max-size: 10m, max-file: "3" }

# For the containers that keep cursors or download models.
x-home: &home ["home:/home/node"]

# One image serves every Undertone container; `setup` builds it.
x-task: &task
  image: undertone:local
  pull_policy: never
  environment: *environment
  logging: *logging
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

# No fixed name and no published port, so that `--scale` works.
x-service: &service
  <<: *task
  restart: unless-stopped
  stop_grace_period: 45s
  depends_on:
    starter-model: { condition: service_completed_successfully }
  healthcheck:
    test:
      - CMD
      - node
      - --eval
      - fetch('http://127.0.0.1:' + process.env.UNDERTONE_METRICS_PORT + '/readyz').then((r) => process.exit(+!r.ok))
    interval: 10s
    timeout: 5s
    retries: 6
    start_period: 60s

services:
  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    stop_grace_period: 45s
    logging: *logging
    environment:
      CLUSTER_ID: dW5kZXJ0b25lLWthZmthMQ
      KAFKA_HEAP_OPTS: -Xms256m -Xmx768m
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:${KAFKA_PORT:-9092}
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LOG_SEGMENT_BYTES: "33554432"
      KAFKA_LOG_RETENTION_CHECK_INTERVAL_MS: "15000"
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: "3"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS: "3"
      # A dead member's open transaction holds readers up until this check aborts it.
      KAFKA_TRANSACTION_ABORT_TIMED_OUT_TRANSACTION_CLEANUP_INTERVAL_MS: "1000"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
    ports: ["127.0.0.1:${KAFKA_PORT:-9092}:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      # Kafka opens its client port only when it is ready to serve.
      test: [CMD, bash, -c, ": < /dev/tcp/127.0.0.1/19092"]
      interval: 5s
      retries: 12
      start_period: 60s

  # Its schemas live in a Kafka topic, so it has no volume.
  registry:
    image: confluentinc/cp-schema-registry:7.9.2
    restart: unless-stopped
    logging: *logging
    depends_on:
      kafka: { condition: service_healthy }
    environment:
      SCHEMA_REGISTRY_HEAP_OPTS: -Xms128m -Xmx384m
      SCHEMA_REGISTRY_HOST_NAME: registry
      SCHEMA_REGISTRY_LISTENERS: http://0.0.0.0:8081
      SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: PLAINTEXT://kafka:19092
      SCHEMA_REGISTRY_KAFKASTORE_TOPIC_REPLICATION_FACTOR: "1"
    ports: ["127.0.0.1:${REGISTRY_PORT:-8081}:8081"]
    healthcheck:
      test: [CMD, curl, --noproxy, "*", --fail, --silent, "http://127.0.0.1:8081/subjects"]
      interval: 5s
      retries: 12
      start_period: 90s

  setup:
    <<: *task
    pull_policy: build
    build:
      context: ..
      dockerfile: infra/Dockerfile
      args:
        TRANSFORMERS: ${TRANSFORMERS:-1}
    command: [setup]
    depends_on:
      registry: { condition: service_healthy }

  starter-model:
    <<: *task
    command: [models, publish, --if-none]
    volumes: *home
    depends_on:
      setup: { condition: service_completed_successfully }

  clean:
    <<: *service
    command: [run, clean]

  featurize:
    <<: *service
    command: [run, featurize]

  lsh-index:
    <<: *service
    command: [run, lsh-index]
    volumes: *home

  classify:
    <<: *service
    command: [run, classify]

  trends:
    <<: *service
    command: [run, trends]
    environment:
      <<: *environment
      UNDERTONE_WEBHOOK_URL: ${UNDERTONE_WEBHOOK_URL:-}
      UNDERTONE_WEBHOOKS: ${UNDERTONE_WEBHOOKS:-}
      UNDERTONE_WEBHOOK_FORMAT: ${UNDERTONE_WEBHOOK_FORMAT:-}

  monitor:
    <<: *service
    command: [run, monitor]
    environment:
      <<: *environment
      UNDERTONE_HOST: 0.0.0.0
      UNDERTONE_PORT: "4140"
      UNDERTONE_TOKEN: ${UNDERTONE_TOKEN:?make up writes one to infra/.env}
    ports: ["127.0.0.1:${MONITOR_PORT:-4140}:4140"]

  # `make up ARGS=export` starts it. By default it writes Parquet to the volume `home`.
  export:
    <<: *service
    profiles: [on-demand]
    command: [export, --follow]
    environment:
      <<: *environment
      UNDERTONE_EXPORT_TO: ${UNDERTONE_EXPORT_TO:-/home/node/predictions}
      UNDERTONE_EXPORT_FORMAT: ${UNDERTONE_EXPORT_FORMAT:-}
      UNDERTONE_EXPORT_INTERVAL: ${UNDERTONE_EXPORT_INTERVAL:-}
    volumes: *home

  # On demand, such as `docker compose run --rm --use-aliases ingest bluesky`.
  ingest: &ingest
    <<: *task
    profiles: [on-demand]
    entrypoint: [node, bin/undertone.js, ingest]
    command: ["-"]
    environment:
      <<: *environment
      UNDERTONE_BLUESKY_URL: ${UNDERTONE_BLUESKY_URL:-}
      UNDERTONE_X_URL: ${UNDERTONE_X_URL:-}
      UNDERTONE_X_TOKEN: ${UNDERTONE_X_TOKEN:-}
      UNDERTONE_X_EXPANSIONS: ${UNDERTONE_X_EXPANSIONS:-}
      UNDERTONE_X_BACKFILL: ${UNDERTONE_X_BACKFILL:-}
      UNDERTONE_MASTODON_URL: ${UNDERTONE_MASTODON_URL:-}
      UNDERTONE_MASTODON_TOKEN: ${UNDERTONE_MASTODON_TOKEN:-}
      UNDERTONE_STALL_SECONDS: ${UNDERTONE_STALL_SECONDS:-}
    volumes: *home

  # What `make replay` runs.
  replay:
    <<: *ingest
    entrypoint: [node, dist/scripts/replay.js]
    command: []
    environment:
      <<: *environment
      UNDERTONE_SENTIMENT140_URL: ${UNDERTONE_SENTIMENT140_URL:-}
      UNDERTONE_SENTIMENT140_SHA256: ${UNDERTONE_SENTIMENT140_SHA256:-}

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    logging: *logging
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=15d
      - --storage.tsdb.retention.size=2GB
    ports: ["127.0.0.1:${PROMETHEUS_PORT:-9090}:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    healthcheck:
      # Docker may give every container a proxy, and BusyBox's wget ignores no_proxy.
      test: [CMD, wget, -q, -Y, "off", -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 5s
      retries: 12

  grafana:
    image: grafana/grafana:12.2.0
    restart: unless-stopped
    logging: *logging
    depends_on:
      prometheus: { condition: service_healthy }
    environment:
      PROMETHEUS_URL: http://prometheus:9090
      NO_PROXY: prometheus,${NO_PROXY:-}
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_SECURITY_ADMIN_PASSWORD: ${UNDERTONE_TOKEN:?make up writes one to infra/.env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/pipeline.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED: "true"
      GF_SECURITY_DISABLE_GRAVATAR: "true"
    ports: ["127.0.0.1:${GRAFANA_PORT:-3000}:3000"]
    volumes:
      - ../grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ../grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    healthcheck:
      test: [CMD, wget, -q, -Y, "off", -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 5s
      retries: 12
      start_period: 60s

volumes:
  kafka:
  prometheus:
  grafana:
  home:
