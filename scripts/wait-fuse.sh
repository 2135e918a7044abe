#!/bin/sh
# Holds up a container's start, as its postStart hook, until chaosfs answers. It runs in the application's image, so it
# needs nothing but sh and sleep.
set -eu

usage() {
  echo 'Usage: wait-fuse.sh [-f FILE] [-d SECONDS] [-r COUNT]

Waits for the pid file that chaosfs writes once its mount answers, and fails after SECONDS times COUNT.

  -f FILE      the pid file (default /tmp/fuse/pid)
  -d SECONDS   the length of one try, in whole seconds (default 1)
  -r COUNT     how many tries to make (default 60)
  -h           print this

Example:
  wait-fuse.sh -f /tmp/fuse/pid -d 5 -r 60'
}

refuse() {
  echo "wait-fuse.sh: $* (add -h for usage)" >&2
  exit 2
}

file=/tmp/fuse/pid delay=1 tries=60
while getopts :f:d:r:h flag; do
  case $flag in
    f) file=$OPTARG ;;
    d) delay=$OPTARG ;;
    r) tries=$OPTARG ;;
    h) usage && exit ;;
    :) refuse "-$OPTARG needs a value" ;;
    *) refuse "unknown flag -$OPTARG" ;;
  esac
done
shift $((OPTIND - 1))
[ $# -eq 0 ] || refuse "unexpected argument \"$1\""
for number in "$delay" "$tries"; do
  case $number in '' | *[!0-9]* | 0?* | ???????*) refuse "-d and -r take a whole number below a million, not \"$number\"" ;; esac
done

is_mounted() {
  while read -r _ _ type _; do
    [ "$type" != fuse.chaosfs ] || return 0
  done </proc/self/mounts
  return 1
}

# A pid file outlives a restart of the node, and a mount does not. chaosfs leaves the second file to ask for this check.
is_ready() {
  [ -e "$file" ] && { [ ! -e "$file.mount" ] || is_mounted; }
}

give_up() {
  if [ -e "$file" ]; then
    cause="$file is there, but no chaosfs mount shows in this container; give the volume mountPropagation: HostToContainer, or"
  else
    cause="chaosfs did not write $file within $((delay * tries))s;"
  fi
  echo "wait-fuse.sh: $cause see the log of the chaosfs container" >&2
  exit 1
}

# Not every sleep takes a fraction.
if sleep 0.01 2>/dev/null; then nap=0.1 naps=$((delay * tries * 10)); else nap=1 naps=$((delay * tries)); fi
until is_ready; do
  # The wait must end: a pod that is stuck in a postStart hook cannot even be deleted.
  [ "$naps" -gt 0 ] || give_up
  naps=$((naps - 1))
  sleep "$nap"
done
