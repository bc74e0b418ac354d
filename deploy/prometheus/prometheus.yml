global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: treecast
    static_configs:
      - targets: ['ingest:8080', 'worker-1:8080', 'worker-2:8080', 'coordinator:8080', 'gateway:8080']
