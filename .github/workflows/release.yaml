name: Release

on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yaml

  release:
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
      packages: write
    env:
      GH_TOKEN: ${{ github.token }}
      # A repository variable: the image's full name among this repository's packages, without a tag.
      IMAGE: ${{ vars.IMAGE }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - uses: azure/setup-helm@v4
      - uses: docker/setup-qemu-action@v3
      - uses: docker/setup-buildx-action@v3
      - name: Check that the tag is the package's version
        run: test "$GITHUB_REF_NAME" = "v$(node -p "require('./package.json').version")"
      - name: Push the image
        run: |
          docker login "${IMAGE%%/*}" --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          docker buildx build --platform linux/amd64,linux/arm64 --tag "$IMAGE:${GITHUB_REF_NAME#v}" --push .
      - name: Attach the chart, the manifests and the npm package
        run: |
          make build
          npm pack --ignore-scripts --pack-destination "$RUNNER_TEMP"
          mv "$RUNNER_TEMP"/belfry-*.tgz "$RUNNER_TEMP/belfry-npm.tgz"
          sed -i "s|repository: belfry|repository: $IMAGE|" charts/belfry/values.yaml
          helm package charts/belfry
          sed "s|image: \"belfry:|image: \"$IMAGE:|" deploy/belfry.yaml >install.yaml
          gh release create "$GITHUB_REF_NAME" --generate-notes belfry-*.tgz install.yaml "$RUNNER_TEMP/belfry-npm.tgz"
