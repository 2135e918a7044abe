# PostgreSQL as its own user, with its data on a PersistentVolume. Nothing here knows of Pillion. See docs/postgres.md.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: postgres
spec:
  serviceName: postgres
  selector:
    matchLabels: { app: postgres }
  template:
    metadata:
      labels: { app: postgres }
    spec:
      securityContext: { runAsUser: 999, runAsGroup: 999, fsGroup: 999, runAsNonRoot: true }
      containers:
        - name: postgres
          image: pillion-postgres:example
          imagePullPolicy: IfNotPresent
          command:
            - sh
            - -ec
            - |
              [ -e "$PGDATA/PG_VERSION" ] || initdb --data-checksums --auth=trust
              chmod 700 "$PGDATA" # fsGroup opens it to the group, which PostgreSQL refuses.
              exec postgres -c unix_socket_directories=
          env:
            - { name: PGDATA, value: /var/lib/postgresql/data }
            - { name: PGHOST, value: 127.0.0.1 }
          readinessProbe:
            exec: { command: [pg_isready] }
            periodSeconds: 2
            timeoutSeconds: 10
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /var/lib/postgresql }
        # A container of its own, so that it outlives a crash of the server.
        - name: client
          image: pillion-postgres:example
          imagePullPolicy: IfNotPresent
          command: [sh, -c, "trap exit TERM; sleep infinity & wait"]
          env:
            - { name: PGHOST, value: 127.0.0.1 }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 1Gi }
