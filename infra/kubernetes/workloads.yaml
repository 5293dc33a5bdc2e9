# What the pods share is in every-pod.yaml and every-service.yaml.
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: undertone-clean }
spec:
  selector: { matchLabels: { app.kubernetes.io/component: clean } }
  template:
    metadata: { labels: { app.kubernetes.io/component: clean } }
    spec:
      containers:
        - name: undertone
          args: [run, clean]
          resources: { requests: { cpu: 100m, memory: 192Mi } }
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: undertone-featurize }
spec:
  selector: { matchLabels: { app.kubernetes.io/component: featurize } }
  template:
    metadata: { labels: { app.kubernetes.io/component: featurize } }
    spec:
      containers:
        - name: undertone
          args: [run, featurize]
          resources: { requests: { cpu: 100m, memory: 192Mi } }
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: undertone-classify }
spec:
  selector: { matchLabels: { app.kubernetes.io/component: classify } }
  template:
    metadata: { labels: { app.kubernetes.io/component: classify } }
    spec:
      containers:
        - name: undertone
          args: [run, classify]
          resources: { requests: { cpu: 500m, memory: 512Mi } }
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: undertone-lsh-index }
spec:
  selector: { matchLabels: { app.kubernetes.io/component: lsh-index } }
  template:
    metadata: { labels: { app.kubernetes.io/component: lsh-index } }
    spec:
      containers:
        - name: undertone
          args: [run, lsh-index]
          resources: { requests: { cpu: 100m, memory: 1Gi } }
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: undertone-trends }
spec:
  selector: { matchLabels: { app.kubernetes.io/component: trends } }
  template:
    metadata: { labels: { app.kubernetes.io/component: trends } }
    spec:
      containers:
        - name: undertone
          args: [run, trends]
          resources: { requests: { cpu: 100m, memory: 384Mi } }
          volumeMounts: [{ name: secrets, mountPath: /secrets/trends, readOnly: true }]
      volumes: [{ name: secrets, secret: { secretName: undertone-trends, optional: true } }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: undertone-monitor }
spec:
  selector: { matchLabels: { app.kubernetes.io/component: monitor } }
  template:
    metadata: { labels: { app.kubernetes.io/component: monitor } }
    spec:
      containers:
        - name: undertone
          args: [run, monitor]
          resources: { requests: { cpu: 100m, memory: 512Mi } }
          ports: [{ name: http, containerPort: 4140 }]
          env:
            - { name: UNDERTONE_HOST, value: 0.0.0.0 }
            - { name: UNDERTONE_PORT, value: "4140" }
            - { name: UNDERTONE_TOKEN_FILE, value: /secrets/monitor/token }
          volumeMounts: [{ name: secrets, mountPath: /secrets/monitor, readOnly: true }]
      volumes: [{ name: secrets, secret: { secretName: undertone-monitor } }]
---
# Off until an overlay gives it a replica.
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: undertone-export }
spec:
  replicas: 0
  selector: { matchLabels: { app.kubernetes.io/component: export } }
  template:
    metadata: { labels: { app.kubernetes.io/component: export } }
    spec:
      containers:
        - name: undertone
          args: [export, --follow]
          resources: { requests: { cpu: 100m, memory: 320Mi } }
          env:
            - { name: UNDERTONE_EXPORT_TO_FILE, value: /secrets/export/to }
          volumeMounts: [{ name: secrets, mountPath: /secrets/export, readOnly: true }]
      volumes: [{ name: secrets, secret: { secretName: undertone-export } }]
---
# Likewise. A second replica would send every post again.
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: undertone-ingest }
spec:
  replicas: 0
  selector: { matchLabels: { app.kubernetes.io/component: ingest } }
  template:
    metadata: { labels: { app.kubernetes.io/component: ingest } }
    spec:
      containers:
        - name: undertone
          args: [ingest, bluesky]
          resources: { requests: { cpu: 100m, memory: 192Mi } }
          env:
            - { name: UNDERTONE_HOME, value: /cursors }
          volumeMounts:
            [{ name: secrets, mountPath: /secrets/ingest, readOnly: true }, { name: cursors, mountPath: /cursors }]
      volumes: [{ name: secrets, secret: { secretName: undertone-ingest, optional: true } }]
  volumeClaimTemplates:
    - metadata: { name: cursors }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 1Gi } } }
