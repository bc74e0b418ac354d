# A base for your own overlay, which names the image, the brokers and the settings. See docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [ingest.yaml, worker.yaml, coordinator.yaml, gateway.yaml]
labels:
  - pairs: { app.kubernetes.io/name: treecast }
    includeSelectors: true
patches:
  - path: every-role.yaml
    target: { kind: Deployment }
# The map's name holds a hash of its content, so a change of settings restarts every role.
configMapGenerator:
  - name: treecast-settings
    files: [treecast.yaml]
