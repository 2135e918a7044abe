# The hundredth read carries up to 8 random bytes. It shows in the hits, after a minute or two. The file stays whole.
apiVersion: chaos-mesh.org/v1alpha1
kind: IOChaos
metadata:
  name: io-mistake
spec:
  action: mistake
  mode: one
  selector:
    labelSelectors: { app: shop }
  volumePath: /data
  methods: [read]
  mistake: { filling: random, maxOccurrences: 1, maxLength: 8 }
  after: 99
  times: 1
  seed: 7
  duration: 5m
