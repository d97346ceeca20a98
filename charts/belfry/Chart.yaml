apiVersion: v2
name: belfry
description: Builds Discord channels from templates, watches certificates, domains, DNS and CT logs, and delivers the alerts.
type: application
version: 0.1.0
appVersion: 0.1.0
# The CRDs use CEL validation rules.
kubeVersion: '>=1.29.0-0'
keywords: [operator, discord, alerting, certificates, dns]
annotations:
  artifacthub.io/license: Apache-2.0
