#!/bin/sh
# Prepares a volume for chaosfs, from an init container. It is safe to run again.
set -eu

usage() {
  cat <<EOF
Usage: init.sh -d DIR -f DIR [-s DIR]

Makes the two directories that chaosfs needs, and hands wait-fuse.sh to the pod's containers.

  -d DIR   the application's data directory, which chaosfs will mount on
  -f DIR   the directory that will hold the data beneath the mount
  -s DIR   where to put wait-fuse.sh (default /tmp/scripts)
  -h       print this

Example:
  init.sh -d /var/lib/db/data -f /var/lib/db/fuse-data
EOF
}

refuse() {
  echo "init.sh: $*" >&2
  exit 2
}

data='' fuse='' scripts=/tmp/scripts
while getopts :d:f:s:h flag; do
  case $flag in
    d) data=${OPTARG%/} ;;
    f) fuse=${OPTARG%/} ;;
    s) scripts=$OPTARG ;;
    h) usage && exit ;;
    :) refuse "-$OPTARG needs a value (add -h for usage)" ;;
    *) refuse "unknown flag -$OPTARG (add -h for usage)" ;;
  esac
done
shift $((OPTIND - 1))
[ $# -eq 0 ] || refuse "unexpected argument \"$1\" (add -h for usage)"
[ -n "$data" ] && [ -n "$fuse" ] || refuse "both -d and -f are needed (add -h for usage)"
case "$fuse/" in "$data"/*) refuse "$fuse would be hidden by the mount on $data; put the two side by side" ;; esac
case "$data/" in "$fuse"/*) refuse "$data is inside $fuse; put the two side by side" ;; esac

# A killed chaosfs leaves its mount, which cannot be looked into. The next one mounts on top of it.
is_mounted() {
  grep -qsF " $(printf %s "$data" | sed 's/ /\\040/g') fuse.chaosfs " /proc/self/mounts
}

# A chaosfs that stops in a pod leaves a file in place of the directory, to keep late writes out.
if [ -f "$data" ] && head -n 1 "$data" | grep -q '^chaosfs has stopped\.'; then
  rm -f "$data"
fi

owner=''
if ! is_mounted; then
  if [ -d "$data" ]; then
    held=$(ls -A "$data") || refuse "cannot tell whether $data is empty; run this container as root or as its owner"
    [ -z "$held" ] || refuse "$data holds files that the mount would hide, such as \"$(echo "$held" | head -n 1)\"." \
      "Stop the application, move all that is in $data to $fuse, and start the pod again."
    owner=$(stat -L -c %u:%g "$data") mode=$(stat -L -c %a "$data")
  fi
  mkdir -p "$data" || refuse "cannot make $data; is its volume mounted in this container, and writable?"
fi

if [ ! -d "$fuse" ]; then
  mkdir -p "$fuse" || refuse "cannot make $fuse; is its volume mounted in this container, and writable?"
  # A data directory that was made for some user shows who the application is. Failing that, it could be anyone.
  if [ -n "$owner" ] && [ "${owner%:*}" != 0 ] && chown "$owner" "$fuse" 2>/dev/null; then
    chmod "$mode" "$fuse"
  else
    chmod a+rwx "$fuse"
  fi
fi

waiter=$(dirname "$0")/wait-fuse.sh
mkdir -p "$scripts" && cp "$waiter" "$scripts/.wait-fuse.sh" || refuse "cannot write to $scripts; mount an emptyDir there"
chmod 755 "$scripts/.wait-fuse.sh"
mv -f "$scripts/.wait-fuse.sh" "$scripts/wait-fuse.sh"
