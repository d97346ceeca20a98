# Copies the SQLite volume of a stopped operator into PostgreSQL; see docs/operations.md. Set your image first.
apiVersion: batch/v1
kind: Job
metadata:
  name: belfry-migrate-database
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: belfry
          image: belfry:0.1.0
          args: [migrate-database]
          env:
            - name: BELFRY_DATABASE_URL
              valueFrom:
                secretKeyRef: { name: postgres, key: url }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: state, mountPath: /var/lib/belfry }
      volumes:
        - name: state
          persistentVolumeClaim: { claimName: belfry }
