# kubectl apply --server-side -k deploy
# No image is published, so name your own with `images:` in an overlay, or load belfry:<version> into the cluster.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - belfry.yaml
