# Where the rules in rules/ send their alerts.
apiVersion: belfry.dev/v1alpha1
kind: AlertTemplate
metadata:
  name: oncall
spec:
  destinations:
    # Every channel and thread of that rule whose commands match.
    - autocreate:
        ruleRef: { name: teams }
        summaryRef: { name: mornings }
    # - webhook: { url: 'https://hooks.example.com/belfry' }
