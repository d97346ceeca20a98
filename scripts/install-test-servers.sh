#!/usr/bin/env bash
# Installs the Debian packages that the tests run against, where it may. Without them, their suites skip and say so.
set -euo pipefail

packages=(chromium gnutls-bin lua5.1 nginx-light nsd openssl postgresql prometheus prometheus-alertmanager python3-aiosmtpd sslscan unbound)

command -v apt-get >/dev/null || exit 0
missing=()
for package in "${packages[@]}"; do
  [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

if [ "$(id -u)" != 0 ]; then
  if sudo --non-interactive true 2>/dev/null; then exec sudo "$0"; fi
  echo "Some suites will skip. To run them: sudo apt-get install ${missing[*]}" >&2
  exit 0
fi

# The tests start their own servers on loopback, so the packages must not start theirs.
policy=/usr/sbin/policy-rc.d
if [ ! -e $policy ]; then
  printf '#!/bin/sh\nexit 101\n' >$policy
  chmod +x $policy
  trap 'rm -f $policy' EXIT
fi

echo "Installing ${missing[*]}" >&2
export DEBIAN_FRONTEND=noninteractive
if ! { apt-get update -qq && apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null; }; then
  echo "The packages could not be installed, so some suites will skip." >&2
fi
