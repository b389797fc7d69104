# Both are Debian or derived from it, and the runtime's C library is no older than the builder's.
ARG BUILD_IMAGE=golang:1.26-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY Makefile go.mod go.sum ./
COPY deploy/check-go deploy/install-packages deploy/
RUN make build-packages
COPY . .
ARG VERSION=devel
RUN make install DESTDIR=/out VERSION="$VERSION" && mkdir -p /state/sluice

# Mininet under load, for the "lab" profile of docker-compose.yml. It needs a privileged container.
FROM ${RUNTIME_IMAGE} AS lab
COPY deploy/install-packages /usr/local/sbin/
RUN install-packages mininet openvswitch-switch ethtool iproute2 iputils-ping && rm -rf /var/lib/apt/lists/*
COPY --from=build /out/ /
COPY deploy/compose/loaded_lab.py /usr/local/share/sluice/
CMD ["/usr/bin/python3", "-u", "/usr/local/share/sluice/loaded_lab.py"]

FROM ${RUNTIME_IMAGE} AS sluice
LABEL org.opencontainers.image.title="Sluice" \
      org.opencontainers.image.description="An OpenFlow controller that admits flows by priority and guarantees their bandwidth"
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/ /
COPY --from=build --chown=65532:65532 /state/ /var/lib/
USER 65532:65532
ENV STATE_DIRECTORY=/var/lib/sluice
VOLUME /var/lib/sluice
EXPOSE 6653 8653
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["sluice", "health"]
ENTRYPOINT ["sluice"]
# This is beyond loopback, so it takes a config with tokens, or --allow-unauthenticated.
CMD ["serve", "--config", "/etc/sluice/sluice.yaml", "--openflow", ":6653", "--http", ":8653"]
