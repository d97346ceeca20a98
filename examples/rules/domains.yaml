# Rules for RdapMonitors. They deliver through an AlertTemplate named `oncall`, which you supply.
# Of the rules about changes, only the gravest that applies matches, so one transfer is one alert.
---
# Time to renew.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: domain-expiring
spec:
  module: rdap
  condition: validity_days < 30 && validity_days >= 7
  severity: medium
  scoreImpact: 10
  templateRef: { name: oncall }
---
# The last week, and after it.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: domain-about-to-expire
spec:
  module: rdap
  condition: validity_days < 7
  severity: critical
  sendResolved: true
  scoreImpact: 40
  templateRef: { name: oncall }
---
# A registry renews by itself at expiry, and undoes that if the registrar is not paid.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: domain-unpaid
spec:
  module: rdap
  condition: registrar_validity_days < 0 && validity_days >= 30
  severity: high
  sendResolved: true
  scoreImpact: 20
  templateRef: { name: oncall }
---
# The registry no longer knows it.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: domain-not-registered
spec:
  module: rdap
  condition: not_found
  severity: critical
  sendResolved: true
  scoreImpact: 50
  templateRef: { name: oncall }
---
# Another owner or another registrar.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: domain-changed-hands
spec:
  module: rdap
  condition: changed_fields.exists(f, f in ["owner", "registrar", "registration", "resource"])
  severity: critical
  scoreImpact: 30
  templateRef: { name: oncall }
---
# Other name servers, or another DNSSEC state.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: domain-delegation-changed
spec:
  module: rdap
  condition: >-
    changed_fields.exists(f, f in ["nameservers", "dnssec"])
    && !changed_fields.exists(f, f in ["owner", "registrar", "registration", "resource"])
  severity: high
  scoreImpact: 15
  templateRef: { name: oncall }
---
# A lock lifted, a hold placed or a transfer begun. Grace periods come and go by themselves, and are left out.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: domain-status-changed
spec:
  module: rdap
  condition: >-
    changes.exists(c, c.field == "status"
      && c.old_values.filter(s, !s.matches("^(active|(add|(auto )?renew|transfer) period)$"))
      != c.new_values.filter(s, !s.matches("^(active|(add|(auto )?renew|transfer) period)$")))
    && changed_fields.all(f, f in ["status", "contacts", "expiration"])
  severity: high
  scoreImpact: 10
  templateRef: { name: oncall }
---
# Contact details alone.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: domain-contacts-changed
spec:
  module: rdap
  condition: >-
    "contacts" in changed_fields && changed_fields.all(f, f in ["status", "contacts", "expiration"])
    && !changes.exists(c, c.field == "status"
      && c.old_values.filter(s, !s.matches("^(active|(add|(auto )?renew|transfer) period)$"))
      != c.new_values.filter(s, !s.matches("^(active|(add|(auto )?renew|transfer) period)$")))
  severity: medium
  scoreImpact: 5
  templateRef: { name: oncall }
---
# Registries have short outages all the time.
apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: domain-lookup-failing
spec:
  module: rdap
  condition: has_error && !not_found
  severity: low
  for: 12h
  sendResolved: true
  scoreImpact: 5
  templateRef: { name: oncall }
