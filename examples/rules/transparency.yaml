# Rules for CtMonitors. They send through an AlertTemplate named "default".
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ct-caa-violation
spec:
  module: ct
  condition: caa.authorized == false
  severity: critical
  scoreImpact: 40
  templateRef: { name: default }
---
# List the CAs that you use.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ct-unexpected-issuer
spec:
  module: ct
  condition: >-
    !has_error && !["O=Let's Encrypt", "O=Google Trust Services"].exists(ca, cert.issuer.contains(ca))
  severity: high
  scoreImpact: 15
  templateRef: { name: default }
---
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ct-new-wildcard
spec:
  module: ct
  condition: new_names.exists(name, name.startsWith("*."))
  severity: medium
  scoreImpact: 5
  templateRef: { name: default }
---
# A renewal has no new name, so it stays quiet.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ct-new-name
spec:
  module: ct
  condition: size(new_names) > 0
  severity: low
  scoreImpact: 0
  templateRef: { name: default }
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
  templateRef: { name: default }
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
  templateRef: { name: default }
