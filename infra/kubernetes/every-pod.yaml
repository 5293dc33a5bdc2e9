apiVersion: apps/v1
kind: StatefulSet
metadata: { name: any }
spec:
  template:
    spec:
      # The service `undertone` would otherwise set UNDERTONE_PORT, which is one of the settings.
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: undertone
          image: undertone:local
          envFrom: [{ configMapRef: { name: undertone } }]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: cluster-secrets, mountPath: /secrets/cluster, readOnly: true }
            - { name: home, mountPath: /home/node }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: cluster-secrets, secret: { secretName: undertone-cluster, optional: true } }
        - { name: home, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
