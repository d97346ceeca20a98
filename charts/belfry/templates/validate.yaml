{{- /* Values that the schema admits one by one, but that cannot work together. */ -}}
{{- if not .Values.database.existingSecret }}
  {{- if gt (int .Values.replicaCount) 1 }}
    {{- fail "replicaCount: SQLite serves one replica. Set database.existingSecret to use PostgreSQL, or set replicaCount to 1." }}
  {{- end }}
  {{- if .Values.shards }}
    {{- fail "shards: they share one database, which SQLite cannot be. Set database.existingSecret to use PostgreSQL." }}
  {{- end }}
{{- end }}
{{- $seen := dict }}
{{- range .Values.shards }}
  {{- if hasKey $seen .name }}
    {{- fail (printf "shards: %q is listed twice. Give each shard its own name." .name) }}
  {{- end }}
  {{- $_ := set $seen .name true }}
{{- end }}
{{- if and .Values.podDisruptionBudget.enabled (lt (int .Values.replicaCount) 2) }}
  {{- fail "podDisruptionBudget.enabled: a budget protects nothing with one replica. Raise replicaCount, or turn it off." }}
{{- end }}
{{- if and .Values.ingress.enabled (not .Values.ingress.host) }}
  {{- fail "ingress.host: is required when ingress.enabled is true." }}
{{- end }}
{{- if not (or .Values.serviceAccount.create .Values.serviceAccount.name) }}
  {{- fail "serviceAccount.name: is required when serviceAccount.create is false." }}
{{- end }}
