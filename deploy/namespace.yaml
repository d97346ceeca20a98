apiVersion: v1
kind: Namespace
metadata:
  name: belfry-system
  labels:
    pod-security.kubernetes.io/enforce: restricted
