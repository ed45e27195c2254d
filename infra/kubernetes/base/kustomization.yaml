apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: reweb
resources:
  - namespace.yaml
  - admin.yaml
  - gateway.yaml
  - identity.yaml
  - ingest.yaml
  - feed.yaml
  - stats.yaml
  - network-policies.yaml
patches:
  - path: every-pod.patch.yaml
    target: { kind: Deployment }
  - path: every-service.patch.yaml
    target: { kind: Deployment, labelSelector: app.kubernetes.io/component=service }
configMapGenerator:
  # An overlay adds REWEB_PUBLIC_URL, POSTGRES_ADDRESS and NATS_ADDRESS.
  - name: reweb
    literals:
      - REWEB_NAME=reweb
      - REWEB_CONTACT=
      - REWEB_JOINING=open
      - REWEB_METRICS_PORT=9090
      - REWEB_WEBMENTIONS=on
      # A hub at a private address also needs REWEB_FETCH_ALLOW, and a network policy that lets ingest reach it.
      - REWEB_WEBSUB_HUB=
      # Time for a stopping pod to leave its Service.
      - REWEB_DRAIN_DELAY_MS=5000
      # The ingress controller and the gateway have pod addresses. Narrow this to your cluster's pod range.
      - REWEB_TRUSTED_PROXIES=10.0.0.0/8,100.64.0.0/10,172.16.0.0/12,192.168.0.0/16,fc00::/7
