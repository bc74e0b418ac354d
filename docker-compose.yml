# The bundled example on one machine. docs/operations.md has the rest.
#
#   echo "TREECAST_TOKEN=$(openssl rand -hex 32)" >> .env
#   docker compose up --build --wait
#   docker compose run --rm send

x-settings: &settings
  TREECAST_CONFIG: /examples/treecast.yaml
  TREECAST_BROKERS: kafka:19092
  # A pool takes every core by default, and three of them share this machine.
  TREECAST_THREADS: '2'
  # `send` and the gateway write to one partition, and the empty ones hold the watermark until they are idle.
  TREECAST_IDLE: 5s

x-treecast: &treecast
  build: { context: ., dockerfile: deploy/Dockerfile }
  environment: *settings
  volumes: ['./examples:/examples:ro']
  depends_on:
    kafka: { condition: service_healthy }
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-role: &role
  <<: *treecast
  restart: unless-stopped
  stop_grace_period: 1m
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/readyz').then((answer) => process.exit(answer.ok ? 0 : 1))"]
    interval: 10s
    timeout: 5s
    start_period: 1m

services:
  kafka:
    # Later releases can leave a transaction hanging when a lone broker is killed: see docs/kafka.md.
    image: apache/kafka:4.0.2
    restart: unless-stopped
    ports: ['127.0.0.1:9092:9092']
    volumes: ['kafka:/var/lib/kafka/data']
    # One KAFKA_ property makes the image drop all of its defaults, so this is the broker's whole configuration.
    environment:
      CLUSTER_ID: dHJlZWNhc3QtY29tcG9zZQ
      KAFKA_NODE_ID: '1'
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LISTENERS: INTERNAL://kafka:19092,HOST://0.0.0.0:9092,CONTROLLER://kafka:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false'
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: '0'
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: '1'
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS: '1'
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: '1'
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'kafka:19092']
      interval: 15s
      timeout: 15s
      start_period: 1m

  ingest:
    <<: *role
    command: [run, ingest]

  worker-1:
    <<: *role
    command: [run, worker]

  worker-2:
    <<: *role
    command: [run, worker]

  coordinator:
    <<: *role
    command: [run, coordinator]

  gateway:
    <<: *role
    command: [run, gateway]
    ports: ['127.0.0.1:8080:8080']
    environment:
      <<: *settings
      TREECAST_TOKEN: &token ${TREECAST_TOKEN:?put one in .env as the top of docker-compose.yml shows}

  # Not started by `up`. It is also the command line: docker compose run --rm send status
  send:
    <<: *treecast
    profiles: [tools]
    command: [send, /examples/data/us-employment.csv, --close]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=0.0.0.0:9090
    ports: ['127.0.0.1:9090:9090']
    volumes: ['./deploy/prometheus:/etc/prometheus:ro', 'prometheus:/prometheus']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:9090/-/ready']
      interval: 10s
      start_period: 30s

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    ports: ['127.0.0.1:3000:3000']
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_SECURITY_ADMIN_PASSWORD: *token
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/treecast.json
      GF_ANALYTICS_REPORTING_ENABLED: 'false'
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:3000/api/health']
      interval: 10s
      start_period: 1m

volumes:
  kafka: {}
  prometheus: {}
