# A pod that asks for chaosfs, and logs how each of its writes went. To see what injection does to it:
#   pillion inject -f examples/pod.yaml -t templates -o diff
apiVersion: v1
kind: Pod
metadata:
  name: ledger
  annotations:
    admission-webhook.chaos-mesh.org/request: chaosfs
spec:
  containers:
    - name: ledger
      image: busybox:1.37
      command:
        - sh
        - -c
        - trap exit TERM; while sleep 1; do echo entry >> /var/lib/ledger/journal && echo written; done 2>&1
      volumeMounts:
        - name: data
          mountPath: /var/lib/ledger
  volumes:
    - name: data
      emptyDir: {}
