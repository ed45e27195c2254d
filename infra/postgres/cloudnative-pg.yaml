# The Postgres that the production overlay points at, for CloudNativePG 1.28 or later. It has roles.sql's roles.
apiVersion: postgresql.cnpg.io/v1
kind: Cluster
metadata:
  name: postgres
  namespace: reweb-data
spec:
  instances: 3
  imageName: ghcr.io/cloudnative-pg/postgresql:17-standard-trixie
  # A restart first waits this many seconds for sessions to end, and reweb's never do.
  smartShutdownTimeout: 5
  storage: { size: 50Gi }
  postgresql:
    parameters: { max_connections: "300" }
    # A commit waits for one standby. With failoverQuorum, the operator promotes a standby only when it can tell that
    # it has every such commit, so a failover loses no acknowledged write.
    synchronous: { method: any, number: 1, failoverQuorum: true }
  bootstrap:
    initdb: { database: reweb, owner: reweb_owner, secret: { name: postgres-owner } }
  managed:
    roles:
      - { name: reweb_identity, login: true, passwordSecret: { name: postgres-identity } }
      - { name: reweb_ingest, login: true, passwordSecret: { name: postgres-ingest } }
      - { name: reweb_feed, login: true, passwordSecret: { name: postgres-feed } }
      - { name: reweb_stats, login: true, passwordSecret: { name: postgres-stats } }
