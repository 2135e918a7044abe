# A pod that asks for chaosfs on one directory of its `data` volume, as a classic sidecar. To see the result offline:
#   pillion inject -f examples/pod-chaosfs-sidecar.yaml -t templates -o diff
apiVersion: v1
kind: Pod
metadata:
  name: classic-ledger
  annotations:
    admission-webhook.chaos-mesh.org/request: chaosfs-sidecar
    args.pillion.dev/ContainerName: ledger
    args.pillion.dev/VolumeName: data
    args.pillion.dev/MountPath: /var/lib/ledger
    args.pillion.dev/DataPath: /var/lib/ledger/data
spec:
  containers:
    - name: ledger
      image: busybox:1.37
      command: [sh, -c, "while sleep 1; do date >> /var/lib/ledger/data/journal; done"]
      volumeMounts:
        - name: data
          mountPath: /var/lib/ledger
  volumes:
    - name: data
      emptyDir: {}
