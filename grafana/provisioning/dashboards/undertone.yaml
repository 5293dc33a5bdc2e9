apiVersion: 1
providers:
  - name: Undertone
    folder: Undertone
    type: file
    options:
      path: /etc/grafana/dashboards
