#!/bin/sh
# The program of a native sidecar that is listed before chaosfs, and so ends after it. A mount left behind would keep
# the pod from being deleted, and a chaosfs that was killed cannot remove its own.
set -u

usage='Usage: unmount.sh DIR

Waits for SIGTERM, then takes off every chaosfs mount directly inside DIR, living or dead.

Example:
  unmount.sh /pillion/mounts'

case "$#:${1-}" in
  1:-h) echo "$usage" && exit ;;
  1:/*) folder=${1%/} ;;
  *) echo "unmount.sh: give one absolute path (add -h for usage)" >&2 && exit 2 ;;
esac

# Prints a path once for each mount that is stacked on it. It reads only the table: a dead mount cannot be looked at.
mounts() {
  while read -r _ escaped type _; do
    [ "$type" = fuse.chaosfs ] || continue
    path=$(printf %s "$escaped" | sed 's/\\040/ /g')
    [ "${path%/*}" != "$folder" ] || printf '%s\n' "$path"
  done </proc/self/mounts
}

# A file takes the bare directory's place, so that no container can start on that and write there. chaosfs knows the
# file by its first words.
take_off() {
  umount --lazy --no-canonicalize --internal-only "$1" && echo "unmounted $1"
  mounts | grep -qxF "$1" || { rmdir "$1" && echo 'chaosfs has stopped.' >"$1"; }
}

finish() {
  kill "$!" 2>/dev/null
  mounts | while IFS= read -r path; do take_off "$path"; done
  [ -z "$(mounts)" ]
  exit $?
}

sleep infinity &
trap finish TERM INT
echo "waiting to unmount what is in $folder"
wait
