# A Prometheus configuration for IRDB. Paths are relative to this file.
global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files:
  - irdb-alerts.yml

scrape_configs:
  # One job for each installation. Its name must start with "irdb".
  - job_name: irdb
    authorization:
      # From: irdb token create --kind admin --role viewer
      credentials_file: irdb.token
    static_configs:
      # Each replica's own address, not the load balancer's.
      - targets: ["127.0.0.1:8081"]
    # From another machine, scrape TLS_LISTEN. ca_file is for IRDB's own authority, from: irdb ca
    # scheme: https
    # tls_config:
    #   ca_file: irdb-ca.pem
