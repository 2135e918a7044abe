#!/bin/bash
# The node's first process. It starts in new namespaces, in the state folder, and all the others end with it.
set -euo pipefail
node_address=$1 pod_range=$2 service_range=$3

separate_files() {
  # Copies of the machine's FUSE mounts would keep their servers from ending.
  findmnt --list --noheadings --output FSTYPE,TARGET | while read -r type path; do
    if [[ $type == fuse || $type == fuse.* ]]; then umount --lazy --no-canonicalize "$path" || true; fi
  done
  mount -t tmpfs tmpfs /run
  mount -t tmpfs tmpfs /var/log
  mount -t tmpfs tmpfs /var/lib
  # On disk, as on a real node: it matters to what the kubelet does with an emptyDir.
  mount --mkdir --bind kubelet /var/lib/kubelet
}

# Mounted anew, /sys shows the node's network devices, and the node's cgroups as the roots.
separate_cgroups() {
  mount -t sysfs sysfs /sys
  mount -t tmpfs tmpfs /sys/fs/cgroup
  for controllers in $(cut -d: -f2 /proc/self/cgroup); do
    if [[ $controllers == name=* ]]; then options=none,$controllers; else options=$controllers; fi
    mount --mkdir -t cgroup -o "$options" cgroup "/sys/fs/cgroup/${controllers#name=}"
  done
}

# No namespace covers these settings. The kubelet finds the values it wants, and leaves the machine's alone.
pretend_setting() {
  echo "$2" >"/run/${1##*/}"
  mount --bind "/run/${1##*/}" "/proc/sys/$1"
}

# Services need a default route. It leads to a bridge with nothing plugged in, so no packet leaves the node.
separate_network() {
  hostname node
  ip link set lo up
  ip link add nowhere type bridge
  ip address add "$node_address/24" dev nowhere
  ip link set nowhere up
  ip route add default dev nowhere
  echo 1 >/proc/sys/net/ipv4/ip_forward
  echo 1 >/proc/sys/net/bridge/bridge-nf-call-iptables
}

# Starts a program again whenever it ends, except while services/NAME.stopped exists. See control.js.
supervise() {
  while true; do
    if [[ ! -e services/$1.stopped ]]; then
      "$@" &>>"logs/$1.log" &
      echo $! >"services/$1.pid"
      wait $! || true
      rm "services/$1.pid"
    fi
    sleep 0.5
  done &
}

separate_files
separate_cgroups
separate_network
pretend_setting kernel/keys/root_maxbytes 25000000
pretend_setting kernel/keys/root_maxkeys 1000000
pretend_setting kernel/panic 10
pretend_setting kernel/panic_on_oops 1
pretend_setting vm/overcommit_memory 1
pretend_setting vm/panic_on_oom 0
# Mounts propagate between pods and the node. unshare has already cut the tie to the machine.
mount --make-rshared /

supervise containerd --config containerd.toml
supervise etcd --data-dir /run/etcd --unsafe-no-fsync
supervise kube-apiserver \
  --etcd-servers http://127.0.0.1:2379 \
  --advertise-address "$node_address" --service-cluster-ip-range "$service_range" --enable-aggregator-routing \
  --tls-cert-file apiserver.crt --tls-private-key-file apiserver.key \
  --client-ca-file ca.crt --authorization-mode RBAC --allow-privileged \
  --service-account-issuer https://kubernetes.default.svc \
  --service-account-key-file tokens.crt --service-account-signing-key-file tokens.key \
  --kubelet-client-certificate admin.crt --kubelet-client-key admin.key --kubelet-preferred-address-types InternalIP

until kubectl get --raw /readyz &>/dev/null; do sleep 0.5; done

supervise kube-controller-manager --kubeconfig kubeconfig --leader-elect=false \
  --root-ca-file ca.crt --service-account-private-key-file tokens.key --flex-volume-plugin-dir /run/volume-plugins
supervise kube-scheduler --kubeconfig kubeconfig --leader-elect=false
supervise kube-proxy --kubeconfig kubeconfig --cluster-cidr "$pod_range" --conntrack-max-per-core 0 --oom-score-adj 0
supervise kubelet --kubeconfig kubeconfig --config kubelet.json --node-ip "$node_address"
wait
