# The NATS that the production overlay points at, for NATS's Helm chart. docs/deploying.md pins its version.
config:
  cluster: { enabled: true, replicas: 3 }
  jetstream:
    enabled: true
    fileStore:
      pvc: { size: 20Gi }
  merge:
    $include: accounts.conf
configMap:
  merge:
    data:
      accounts.conf: "" # Filled by --set-file.
container:
  merge:
    envFrom:
      - secretRef: { name: nats-passwords }
podTemplate:
  topologySpreadConstraints:
    kubernetes.io/hostname: { maxSkew: 1, whenUnsatisfiable: DoNotSchedule }
natsBox:
  enabled: false
