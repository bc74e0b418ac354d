apiVersion: apps/v1
kind: Deployment
metadata:
  name: treecast-gateway
spec:
  # Any number.
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/component: gateway }
  template:
    metadata:
      labels: { app.kubernetes.io/component: gateway }
    spec:
      containers:
        - name: treecast
          args: [run, gateway]
          resources:
            requests: { cpu: 100m, memory: 1Gi }
            limits: { cpu: '1', memory: 1Gi }
          env:
            - name: TREECAST_TOKEN
              valueFrom:
                secretKeyRef: { name: treecast-token, key: token }
          # It gets no traffic until it has the newest run. After that it keeps its traffic through an outage of
          # Kafka, when /readyz fails in every gateway and each can still serve the run that it has.
          startupProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 120
          readinessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          # Time for the Service to stop sending requests before the port closes.
          lifecycle:
            preStop:
              sleep: { seconds: 5 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: treecast-gateway
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/component: gateway }
---
apiVersion: v1
kind: Service
metadata:
  name: treecast-gateway
spec:
  selector: { app.kubernetes.io/component: gateway }
  ports:
    - { name: http, port: 80, targetPort: http }
