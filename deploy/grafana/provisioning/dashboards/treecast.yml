apiVersion: 1
providers:
  - name: Treecast
    type: file
    options: { path: /etc/grafana/dashboards }
