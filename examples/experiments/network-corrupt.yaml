# A fifth of web's packets reach the visitor with a flipped bit. TCP sends them again, so calls are slower, never wrong.
apiVersion: chaos-mesh.org/v1alpha1
kind: NetworkChaos
metadata:
  name: network-corrupt
spec:
  action: corrupt
  mode: all
  selector:
    labelSelectors: { app: visitor }
  direction: from
  target:
    mode: all
    selector:
      labelSelectors: { app: web }
  corrupt:
    corrupt: "20"
  duration: 2m
