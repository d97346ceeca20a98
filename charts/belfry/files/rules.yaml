# Alerts on Belfry itself. Route them through something other than Belfry.
groups:
  - name: belfry
    rules:
      - alert: BelfryDown
        expr: absent(up{job="belfry"} == 1)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No replica of Belfry answers, so nothing is watched or delivered.
      - alert: BelfryHasNoLeader
        expr: max by (name) (leader_election_master_status{job="belfry"}) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No replica holds the Lease {{ $labels.name }}, so its controllers stand still.
      - alert: BelfryWatchDown
        expr: belfry_watch_up == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Belfry cannot follow {{ $labels.kind }} objects. Check the API server and its RBAC.
      - alert: BelfryObjectsNotReady
        expr: sum by (kind, namespace) (belfry_resources{state=~"stalled|reconciling"}) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} of kind {{ $labels.kind }} not ready. See `kubectl get belfry -n {{ $labels.namespace }}`.'
      - alert: BelfryDeliveriesStuck
        expr: |-
          max by (namespace, name) (belfry_deliveries_pending) > 0
          and on (namespace, name) sum by (namespace, name) (increase(belfry_deliveries_total{result="retried"}[30m])) > 0
        for: 45m
        labels: { severity: warning }
        annotations:
          summary: A destination of AlertTemplate {{ $labels.namespace }}/{{ $labels.name }} keeps failing. Its status says why.
      - alert: BelfryDeliveriesFailed
        expr: max by (namespace, name) (belfry_deliveries_failed) > 0
        labels: { severity: critical }
        annotations:
          summary: AlertTemplate {{ $labels.namespace }}/{{ $labels.name }} gave up on alerts. Fix it, then run `belfry resend`.
      - alert: BelfryRuleErrors
        expr: sum by (namespace, name) (increase(belfry_rule_evaluation_errors_total[1h])) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The condition of AlertRule {{ $labels.namespace }}/{{ $labels.name }} fails on some events.
      - alert: BelfryRemovalsBlocked
        expr: belfry_autocreate_result{result="safety_blocked"} == 1
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: AutocreateRule {{ $labels.namespace }}/{{ $labels.name }} would remove more than its threshold allows.
