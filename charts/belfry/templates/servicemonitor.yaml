{{- if .Values.serviceMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "belfry.metadata" . | nindent 2 }}
    {{- with .Values.serviceMonitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  # Gives every Deployment the job "belfry", which the alerts select.
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      {{- include "belfry.selector" . | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      interval: {{ .Values.serviceMonitor.interval }}
      # A series' namespace is that of the object it describes, not the operator's.
      honorLabels: true
{{- end }}
