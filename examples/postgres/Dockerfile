# PostgreSQL and pgbench, from Debian's package.
ARG BASE=debian:bookworm-slim
FROM ${BASE}
RUN useradd --system --uid 999 --user-group postgres \
  && mkdir /etc/postgresql-common \
  && echo 'create_main_cluster = false' >/etc/postgresql-common/createcluster.conf \
  && apt-get update \
  && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends postgresql \
  && ln -s /usr/lib/postgresql/*/bin/* /usr/local/bin/ \
  && rm -rf /var/lib/apt/lists/*
USER 999
