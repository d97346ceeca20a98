#!/usr/bin/env bash
# Builds the control plane, kubectl and Helm from the versions pinned in go.mod, and prints their folder.
# The binaries live in the user's cache, keyed by go.sum, so that every checkout shares one build.
set -euo pipefail
cd "$(dirname "$0")"

key=$(node -p "require('node:crypto').createHash('sha256').update(require('node:fs').readFileSync('go.sum')).digest('hex').slice(0, 16)")
target="${XDG_CACHE_HOME:-$HOME/.cache}/belfry/cluster-tools/$key"

if [ ! -d "$target" ]; then
  echo "Building kube-apiserver, etcd, the controller manager, kubectl and Helm into $target." >&2
  echo "This happens once, and takes about 11 minutes on two cores and 5 GB of Go caches." >&2
  version=$(go list -m -f '{{.Version}}' k8s.io/kubernetes)
  minor=$(echo "$version" | cut -d. -f2)
  stamp=k8s.io/component-base/version
  # Two runs at once must not write to the same files.
  partial="$target.$$"
  mkdir -p "$partial"
  trap 'rm -rf "$partial"' EXIT
  while read -r name package; do
    echo "  $name" >&2
    CGO_ENABLED=0 GOGC=400 go build -gcflags=all=-dwarf=false -o "$partial/$name" \
      -ldflags "-s -w -X $stamp.gitVersion=$version -X $stamp.gitMajor=1 -X $stamp.gitMinor=$minor" "$package"
  done <<'TOOLS'
kube-apiserver k8s.io/kubernetes/cmd/kube-apiserver
etcd go.etcd.io/etcd/server/v3
helm helm.sh/helm/v4/cmd/helm
kube-controller-manager k8s.io/kubernetes/cmd/kube-controller-manager
kubectl k8s.io/kubernetes/cmd/kubectl
TOOLS
  [ -d "$target" ] || mv "$partial" "$target"
fi
echo "$target"
