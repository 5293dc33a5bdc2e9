apiVersion: batch/v1
kind: Job
metadata: { name: undertone-setup }
spec:
  # A job cannot be changed. Once it is gone, the next `kubectl apply` runs it again, as an upgrade needs.
  ttlSecondsAfterFinished: 60
  template:
    spec:
      restartPolicy: OnFailure
      initContainers:
        - name: setup
          image: undertone:local
          args: [setup]
          envFrom: [{ configMapRef: { name: undertone } }]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts: [{ name: cluster-secrets, mountPath: /secrets/cluster, readOnly: true }]
      containers:
        - { name: undertone, args: [models, publish, --if-none] }
