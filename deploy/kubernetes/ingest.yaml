apiVersion: apps/v1
kind: Deployment
metadata:
  name: treecast-ingest
spec:
  # Up to one for each partition of the observations.
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/component: ingest }
  template:
    metadata:
      labels: { app.kubernetes.io/component: ingest }
    spec:
      containers:
        - name: treecast
          args: [run, ingest]
          resources:
            requests: { cpu: 250m, memory: 1Gi }
            limits: { cpu: '1', memory: 1Gi }
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: treecast-ingest
spec:
  maxUnavailable: 1
  # While Kafka is out of reach no pod is ready, and that must not stop a node from being drained.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/component: ingest }
