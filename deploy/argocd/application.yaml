apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: belfry
  namespace: argocd
spec:
  project: default
  source:
    # Your copy of this repository, and the image that you built from it.
    repoURL: https://git.example.com/platform/belfry.git
    targetRevision: main
    path: charts/belfry
    helm:
      valuesObject:
        image:
          repository: registry.example.com/belfry
  destination:
    server: https://kubernetes.default.svc
    namespace: belfry-system
  syncPolicy:
    automated:
      prune: true
      selfHeal: true
    managedNamespaceMetadata:
      labels:
        pod-security.kubernetes.io/enforce: restricted
    syncOptions:
      - CreateNamespace=true
      - ServerSideApply=true
