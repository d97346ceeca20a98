# An event belongs to its namespace and its `areas`, which is what `area add` subscribes a channel to.
apiVersion: belfry.dev/v1alpha1
kind: CertMonitor
metadata:
  name: checkout
spec:
  commonName: checkout.example.com
  areas: [payments]
---
apiVersion: belfry.dev/v1alpha1
kind: CertMonitor
metadata:
  name: search
spec:
  commonName: search.example.com
  areas: [search]
