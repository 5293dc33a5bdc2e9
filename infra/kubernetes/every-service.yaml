apiVersion: apps/v1
kind: StatefulSet
metadata: { name: any }
spec:
  serviceName: undertone
  podManagementPolicy: Parallel
  template:
    metadata:
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      # A service drains for at most 9 seconds, and an export for 20.
      terminationGracePeriodSeconds: 45
      containers:
        - name: undertone
          env:
            # A pod keeps its name, so its replacement takes over its partitions at once.
            - { name: UNDERTONE_INSTANCE_ID, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
          ports: [{ name: metrics, containerPort: 9464 }]
          startupProbe: { httpGet: { path: /healthz, port: metrics }, periodSeconds: 5, failureThreshold: 36 }
          livenessProbe: { httpGet: { path: /healthz, port: metrics }, timeoutSeconds: 5, failureThreshold: 6 }
          readinessProbe: { httpGet: { path: /readyz, port: metrics }, timeoutSeconds: 5 }
