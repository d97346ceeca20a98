name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # The test servers are Debian's.
    container: golang:1.26-bookworm
    timeout-minutes: 45
    strategy:
      matrix:
        node: [20, 24]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/cache@v4
        with:
          path: ~/.cache/belfry
          key: cluster-tools-${{ hashFiles('test/cluster/tools/go.sum') }}
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: make lint
      - run: make test
        env:
          # The outside samples are not ours to ship, so this is the one place where their suites may skip.
          BELFRY_SAMPLES: none
      - run: make test-install

  kind:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - uses: helm/kind-action@v1
        with:
          install_only: true
      - uses: azure/setup-helm@v4
      - run: make test-kind
        env:
          CI: ''
      - name: Run the image from the chart
        run: |
          kind create cluster --config deploy/kind.yaml
          make image IMAGE=belfry:test
          kind load docker-image belfry:test --name belfry
          helm install belfry charts/belfry --namespace belfry-system --create-namespace --set image.tag=test --wait
          kubectl apply -f examples/rules -f examples/schedule.yaml
          kubectl wait summaryschedules --all --for=condition=Ready
