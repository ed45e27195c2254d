# For a Postgres and a NATS that exist. Set the image, the host (three times) and the two addresses.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: reweb
resources:
  - ../../base
  - network-policies.yaml
images:
  - { name: reweb, newName: registry.example/reweb, newTag: 0.2.0 }
patches:
  - target: { kind: Ingress }
    patch: |
      - {op: add, path: /spec/rules/0/host, value: reweb.example}
      - {op: add, path: /spec/tls, value: [{hosts: [reweb.example], secretName: reweb-tls}]}
configMapGenerator:
  - name: reweb
    behavior: merge
    literals:
      - REWEB_PUBLIC_URL=https://reweb.example
      - POSTGRES_ADDRESS=postgres-rw.reweb-data:5432/reweb?sslmode=require
      - NATS_ADDRESS=nats.reweb-data:4222
      - REWEB_STREAM_REPLICAS=3
