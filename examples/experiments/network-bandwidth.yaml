# Once 1,600 bytes have gone, web sends the visitor only a kilobit a second, so each call takes seconds.
apiVersion: chaos-mesh.org/v1alpha1
kind: NetworkChaos
metadata:
  name: network-bandwidth
spec:
  action: bandwidth
  mode: all
  selector:
    labelSelectors: { app: web }
  target:
    mode: all
    selector:
      labelSelectors: { app: visitor }
  bandwidth:
    rate: 1kbit
    limit: 16000
    buffer: 1600
  duration: 2m
