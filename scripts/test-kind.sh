#!/usr/bin/env bash
# Runs the cluster suite on a kind cluster that is made for it and deleted afterwards. Arguments go to Vitest.
set -euo pipefail
cd "$(dirname "$0")/.."

for program in docker kind kubectl helm; do
  if ! command -v "$program" >/dev/null; then
    echo "make test-kind needs docker, kind, kubectl and helm, and $program is not on the PATH." >&2
    echo "make test runs the same suite without them, on a control plane built with Go." >&2
    exit 1
  fi
done
if ! docker info >/dev/null 2>&1; then
  echo "Docker is installed but does not answer; start it, or get the right to use it." >&2
  exit 1
fi

name="belfry-test-$$"
folder=$(mktemp -d)
trap 'kind delete cluster --name "$name" --kubeconfig "$folder/kubeconfig"; rm -rf "$folder"' EXIT
kind create cluster --name "$name" --config deploy/kind.yaml --kubeconfig "$folder/kubeconfig" --wait 3m
BELFRY_TEST_KUBECONFIG="$folder/kubeconfig" node_modules/.bin/vitest run --project cluster "$@"
