# Rules for CtMonitors. They send through an AlertTemplate named "oncall", and each certificate matches one of
# the first four at most.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ct-caa-violation
spec:
  module: ct
  condition: caa.authorized == false
  severity: critical
  scoreImpact: 40
  templateRef: { name: oncall }
---
# List the CAs that you use, here and in the next two rules.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ct-unexpected-issuer
spec:
  module: ct
  condition: >-
    !has_error && caa.authorized &&
    !["O=Let's Encrypt", "O=Google Trust Services"].exists(ca, cert.issuer.contains(ca))
  severity: high
  scoreImpact: 15
  templateRef: { name: oncall }
---
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ct-new-wildcard
spec:
  module: ct
  condition: >-
    new_names.exists(name, name.startsWith("*.")) && caa.authorized &&
    ["O=Let's Encrypt", "O=Google Trust Services"].exists(ca, cert.issuer.contains(ca))
  severity: medium
  scoreImpact: 5
  templateRef: { name: oncall }
---
# A renewal has no new name, so it stays quiet.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ct-new-name
spec:
  module: ct
  condition: >-
    size(new_names) > 0 && !new_names.exists(name, name.startsWith("*.")) && caa.authorized &&
    ["O=Let's Encrypt", "O=Google Trust Services"].exists(ca, cert.issuer.contains(ca))
  severity: low
  scoreImpact: 0
  templateRef: { name: oncall }
---
# Often a renewal that is stuck in a loop. This fires once per burst, as the count passes ten.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ct-burst
spec:
  module: ct
  condition: rate.count == 11
  severity: medium
  scoreImpact: 5
  templateRef: { name: oncall }
---
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ct-lookups-failing
spec:
  module: ct
  condition: has_error
  for: 6h
  sendResolved: true
  severity: medium
  scoreImpact: 5
  templateRef: { name: oncall }
