apiVersion: 1
datasources:
  - name: Undertone
    uid: undertone-prometheus
    type: prometheus
    access: proxy
    url: $PROMETHEUS_URL
    isDefault: true
    jsonData:
      # Must equal Prometheus's scrape interval: $__rate_interval is worked out from it.
      timeInterval: 5s
