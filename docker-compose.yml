# docker compose up                 Sluice, Prometheus and Grafana
# docker compose --profile lab up   and a Mininet lab under load
#
# Nothing here asks for a password, so every port is on loopback only.
x-base-images: &base-images
  BUILD_IMAGE: ${BUILD_IMAGE:-golang:1.26-bookworm}
  RUNTIME_IMAGE: ${RUNTIME_IMAGE:-debian:bookworm-slim}

services:
  sluice:
    build: {context: ., target: sluice, args: *base-images}
    command: [serve, --config, /etc/sluice/sluice.yaml, --openflow, ":6653", --http, ":8653", --allow-unauthenticated]
    ports: ["127.0.0.1:6653:6653", "127.0.0.1:8653:8653"]
    volumes:
      - ./deploy/config:/etc/sluice:ro
      - sluice:/var/lib/sluice
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - ./deploy/compose/targets.yml:/etc/prometheus/targets.yml:ro
      - prometheus:/prometheus
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      PROMETHEUS_URL: http://prometheus:9090
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/sluice/sluice.json
    volumes:
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards/sluice:ro
      - grafana:/var/lib/grafana
    depends_on: [prometheus]
    restart: unless-stopped

  lab:
    profiles: [lab]
    build: {context: ., target: lab, args: *base-images}
    # Mininet makes network namespaces, and Open vSwitch tap devices.
    privileged: true
    init: true
    # Mininet closes every possible file for each node, and some engines allow a billion.
    ulimits: {nofile: 65536}
    environment:
      SLUICE_SERVER: http://sluice:8653
    depends_on:
      sluice: {condition: service_healthy}

volumes:
  sluice:
  prometheus:
  grafana:
