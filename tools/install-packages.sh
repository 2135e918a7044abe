#!/bin/sh
# Installs those Debian packages of the given lists that the machine lacks. A list has one name a line; # starts a comment.
set -eu

missing=
for package in $(sed 's/#.*//' "$@"); do
  [ "$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
  echo "these Debian packages are needed, and this machine has no apt-get:$missing" >&2
  exit 1
fi
echo "Installing$missing..." >&2
apt-get -qq update
# shellcheck disable=SC2086 # one word a package
DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 install --no-install-recommends $missing
