# chaosfs as an ordinary container that a postStart hook waits for: the layout of Chaos Mesh's templates.
apiVersion: v1
kind: ConfigMap
metadata:
  name: classic-sidecar
  labels: { app.kubernetes.io/component: template }
data:
  data: |
    volumes:
      - { name: hooks, emptyDir: {} }
      - { name: signal, emptyDir: {} }
    volumeMounts:
      - { name: hooks, mountPath: /hooks }
      - { name: signal, mountPath: /signal }
      - { name: "{{ .VolumeName }}", mountPath: "{{ .MountPath }}", mountPropagation: HostToContainer }
    initContainers:
      - name: prepare
        image: "{{ .Image }}"
        command: [/scripts/init.sh, -s, /hooks, -d, "{{ .DataPath }}", -f, "{{ .MountPath }}/beneath"]
    containers:
      - name: disk
        image: "{{ .Image }}"
        command: [chaosfs]
        args: ["--original={{ .MountPath }}/beneath", "--mountpoint={{ .DataPath }}", --pidfile=/signal/mounted]
        securityContext: { privileged: true }
        volumeMounts:
          - { name: "{{ .VolumeName }}", mountPath: "{{ .MountPath }}", mountPropagation: Bidirectional }
    postStart:
      "{{ .ContainerName }}":
        command: [/hooks/wait-fuse.sh, -f, /signal/mounted]
