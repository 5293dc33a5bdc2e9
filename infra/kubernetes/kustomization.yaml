# Undertone's services, for a Kafka and a registry that you already have. See docs/kubernetes.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources: [setup.yaml, workloads.yaml, network.yaml]

patches:
  - { path: every-pod.yaml, target: { kind: Job|StatefulSet } }
  - { path: every-service.yaml, target: { kind: StatefulSet } }

labels:
  - { pairs: { app.kubernetes.io/name: undertone }, includeSelectors: true }

configMapGenerator:
  - name: undertone
    literals:
      - KAFKA_BROKERS=kafka:9092
      - SCHEMA_REGISTRY_URL=http://schema-registry:8081
      - UNDERTONE_PARTITIONS=6
      - UNDERTONE_METRICS_HOST=0.0.0.0
      - UNDERTONE_METRICS_PORT=9464
