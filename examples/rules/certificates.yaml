# Rules for CertMonitors. Expiry goes by share of lifetime, so the same rules suit 6-day, 45-day and 200-day
# certificates: ACME clients renew with a third left, and a quarter left means that a renewal was missed.
# There is no rule for a missing OCSP responder, since Let's Encrypt has none, and names are matched with wildcards.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: certificate-renewal-overdue
spec:
  module: cert
  condition: '!has_error && lifetime_left < 0.25 && lifetime_left >= 0.1 && validity_days < 30'
  severity: medium
  templateRef: { name: oncall }
---
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: certificate-expiring
spec:
  module: cert
  condition: '!has_error && lifetime_left < 0.1 && validity_days < 30 && hours_left >= 0'
  severity: high
  templateRef: { name: oncall }
---
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: certificate-expired
spec:
  module: cert
  condition: '!has_error && hours_left < 0'
  severity: critical
  sendResolved: true
  templateRef: { name: oncall }
---
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: certificate-name-mismatch
spec:
  module: cert
  condition: '!has_error && !hostname_match && hours_left >= 0'
  severity: critical
  sendResolved: true
  templateRef: { name: oncall }
---
# Self-signed, a missing intermediate, an expired issuer, SHA-1. Expiry and a wrong name have their own rules.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: certificate-untrusted
spec:
  module: cert
  condition: '!has_error && !chain_valid && hostname_match && hours_left >= 0'
  severity: high
  sendResolved: true
  templateRef: { name: oncall }
---
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: certificate-issuer-expiring
spec:
  module: cert
  condition: 'chain_valid && chain_validity_days < 14 && chain_validity_days < validity_days'
  severity: high
  templateRef: { name: oncall }
---
# `for` gives the server time to reload after a renewal.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: certificate-stale
spec:
  module: cert
  condition: stale
  for: 15m
  severity: medium
  sendResolved: true
  templateRef: { name: oncall }
---
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: certificate-scan-failing
spec:
  module: cert
  condition: has_error
  for: 5m
  severity: high
  sendResolved: true
  templateRef: { name: oncall }
---
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: tls-weak-configuration
spec:
  module: cert
  condition: >-
    !has_error && (
      protocol.exists(p, p in ["SSLv2", "SSLv3", "TLSv1", "TLSv1.1"]) ||
      ciphers.exists(c, c.matches("NULL|EXPORT|anon|RC4|RC2|DES|IDEA")) ||
      (dh_size > 0 && dh_size < 2048) ||
      (certificate.public_key_algorithm == "RSA" && certificate.key_size < 2048)
    )
  severity: medium
  templateRef: { name: oncall }
