# Rules for DnsMonitors. They deliver through an AlertTemplate named `oncall`, which you supply.
# A record with expected values is left to dns-unexpected-values, so one edit is one alert.
---
# The domain itself does not exist.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: dns-domain-gone
spec:
  module: dns
  condition: has(metadata.query_status) && metadata.query_status == "NXDOMAIN"
  severity: critical
  sendResolved: true
  scoreImpact: 50
  templateRef: { name: oncall }
---
# SERVFAIL, a refusal or silence.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: dns-lookup-failing
spec:
  module: dns
  condition: has_error && metadata.query_status != "NXDOMAIN"
  severity: high
  for: 5m
  sendResolved: true
  scoreImpact: 15
  templateRef: { name: oncall }
---
# A record set lacks the values in its `expect`.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: dns-unexpected-values
spec:
  module: dns
  condition: size(mismatched_records) > 0
  severity: high
  sendResolved: true
  scoreImpact: 20
  templateRef: { name: oncall }
---
# Who serves the zone, how it is signed, or where its mail goes.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: dns-delegation-or-mail-changed
spec:
  module: dns
  condition: changed_records.exists(r, r.values_changed && !r.has_expected && r.type in ["NS", "DS", "MX"])
  severity: high
  scoreImpact: 15
  templateRef: { name: oncall }
---
# Where the domain itself points, or who may issue its certificates.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: dns-apex-changed
spec:
  module: dns
  condition: >-
    changed_records.exists(r, r.values_changed && !r.has_expected && r.name == domain
    && r.type in ["A", "AAAA", "CNAME", "CAA"])
    && !changed_records.exists(r, r.values_changed && !r.has_expected && r.type in ["NS", "DS", "MX"])
  severity: medium
  scoreImpact: 10
  templateRef: { name: oncall }
---
# Even a domain that sends no mail needs one, to say so.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: dns-spf-missing
spec:
  module: dns
  condition: spf_missing
  severity: medium
  sendResolved: true
  scoreImpact: 10
  templateRef: { name: oncall }
---
# Without a policy, receivers accept mail that fails SPF.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: dns-dmarc-missing
spec:
  module: dns
  condition: dmarc_missing
  severity: medium
  sendResolved: true
  scoreImpact: 10
  templateRef: { name: oncall }
