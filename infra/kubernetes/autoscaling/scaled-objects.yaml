# A member beyond the number of partitions would be idle. The lag of `clean` counts posts, and the others' counts batches.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: undertone-clean }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: StatefulSet, name: undertone-clean }
  minReplicaCount: 1
  maxReplicaCount: 6
  triggers:
    - type: kafka
      metadata:
        bootstrapServersFromEnv: KAFKA_BROKERS
        consumerGroup: undertone.clean
        topic: undertone.posts
        offsetResetPolicy: earliest
        lagThreshold: "20000"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: undertone-featurize }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: StatefulSet, name: undertone-featurize }
  minReplicaCount: 1
  maxReplicaCount: 6
  triggers:
    - type: kafka
      metadata:
        bootstrapServersFromEnv: KAFKA_BROKERS
        consumerGroup: undertone.featurize
        topic: undertone.posts.clean
        offsetResetPolicy: earliest
        lagThreshold: "200"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: undertone-classify }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: StatefulSet, name: undertone-classify }
  minReplicaCount: 1
  maxReplicaCount: 6
  triggers:
    - type: kafka
      metadata:
        bootstrapServersFromEnv: KAFKA_BROKERS
        consumerGroup: undertone.classify
        topic: undertone.posts.features
        offsetResetPolicy: earliest
        lagThreshold: "200"
