# For the compose stack.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: undertone
    # Docker's DNS answers a service's name with an address per container, so scaled members appear by themselves.
    dns_sd_configs:
      - names: [ingest, replay, clean, featurize, lsh-index, classify, trends, export, monitor]
        type: A
        port: 9464
        refresh_interval: 5s
