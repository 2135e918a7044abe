# A patch for the StatefulSet: the one annotation that puts chaosfs under its volume.
spec:
  template:
    metadata:
      annotations:
        admission-webhook.chaos-mesh.org/request: chaosfs
