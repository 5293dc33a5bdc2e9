# For services started on this machine with `undertone run`. List each process's --metrics-port.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: undertone
    static_configs:
      - targets: ["127.0.0.1:9464"]
