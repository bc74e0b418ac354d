# Merged into each of the four Deployments.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-role
spec:
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  template:
    metadata:
      annotations:
        prometheus.io/scrape: 'true'
        prometheus.io/port: '8080'
    spec:
      # Else a Service named `treecast` would put TREECAST_PORT=tcp://... in the environment, where it is a setting.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: treecast }
          matchLabelKeys: [app.kubernetes.io/component]
      containers:
        - name: treecast
          image: treecast
          ports:
            - { name: http, containerPort: 8080 }
          env:
            - { name: TREECAST_CONFIG, value: /etc/treecast/treecast.yaml }
            # The CPU limit, rounded up.
            - name: TREECAST_THREADS
              valueFrom:
                resourceFieldRef: { resource: limits.cpu }
          # Slow to give up: a large snapshot or run can hold the main thread for a while.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: settings, mountPath: /etc/treecast, readOnly: true }
      volumes:
        - name: settings
          configMap: { name: treecast-settings }
