apiVersion: apps/v1
kind: Deployment
metadata:
  name: treecast-coordinator
spec:
  # One works, and the other stands by.
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/component: coordinator }
  template:
    metadata:
      labels: { app.kubernetes.io/component: coordinator }
    spec:
      containers:
        - name: treecast
          args: [run, coordinator]
          resources:
            requests: { cpu: 500m, memory: 2Gi }
            limits: { cpu: '2', memory: 2Gi }
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: treecast-coordinator
spec:
  maxUnavailable: 1
  # While Kafka is out of reach no pod is ready, and that must not stop a node from being drained.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/component: coordinator }
