# Gives Prometheus every service's pod, as one job.
apiVersion: v1
kind: Service
metadata: { name: undertone }
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  ports: [{ name: metrics, port: 9464, targetPort: metrics }]
---
apiVersion: v1
kind: Service
metadata: { name: undertone-monitor }
spec:
  selector: { app.kubernetes.io/component: monitor }
  ports: [{ name: http, port: 4140, targetPort: http }]
