apiVersion: apps/v1
kind: Deployment
metadata:
  name: feed
  labels: { app.kubernetes.io/component: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: feed }
  template:
    metadata:
      labels: { app.kubernetes.io/name: feed }
    spec:
      containers:
        - name: reweb
          args: [serve, feed]
          env:
            - name: POSTGRES_PASSWORD
              valueFrom: { secretKeyRef: { name: postgres-feed, key: password } }
            - name: DATABASE_URL
              value: postgres://reweb_feed:$(POSTGRES_PASSWORD)@$(POSTGRES_ADDRESS)
            - name: NATS_PASSWORD
              valueFrom: { secretKeyRef: { name: nats-passwords, key: NATS_FEED_PASSWORD } }
            - name: NATS_URL
              value: nats://feed:$(NATS_PASSWORD)@$(NATS_ADDRESS)
          resources:
            requests: { cpu: 500m, memory: 384Mi }
            limits: { cpu: "2", memory: 768Mi }
---
apiVersion: v1
kind: Service
metadata:
  name: feed
spec:
  selector: { app.kubernetes.io/name: feed }
  ports:
    - { name: http, port: 8080, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: feed
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: feed }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: feed
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: feed }
  minReplicas: 2
  # Each replica can open 13 connections, so raise Postgres's max_connections along with this.
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 80 }
