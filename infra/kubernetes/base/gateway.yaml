apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
  labels: { app.kubernetes.io/component: service }
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: gateway }
  template:
    metadata:
      labels: { app.kubernetes.io/name: gateway }
    spec:
      containers:
        - name: reweb
          args: [serve, gateway]
          env:
            - { name: REWEB_IDENTITY_URL, value: "http://identity:8080" }
            - { name: REWEB_INGEST_URL, value: "http://ingest:8080" }
            - { name: REWEB_FEED_URL, value: "http://feed:8080" }
            - { name: REWEB_STATS_URL, value: "http://stats:8080" }
          resources:
            requests: { cpu: 250m, memory: 192Mi }
            limits: { cpu: "2", memory: 512Mi }
          volumeMounts:
            - { name: about, mountPath: /etc/reweb, readOnly: true }
      volumes:
        # For REWEB_ABOUT_FILE=/etc/reweb/about.md
        - { name: about, configMap: { name: reweb-about, optional: true } }
---
apiVersion: v1
kind: Service
metadata:
  name: gateway
spec:
  selector: { app.kubernetes.io/name: gateway }
  ports:
    - { name: http, port: 8080, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gateway
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: gateway }
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: gateway
spec:
  rules:
    - http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: { name: gateway, port: { name: http } }
