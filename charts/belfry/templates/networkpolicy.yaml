{{- with .Values.networkPolicy }}
{{- if .enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "belfry.metadata" $ | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "belfry.selector" $ | nindent 6 }}
  policyTypes: [Ingress{{ if .egress }}, Egress{{ end }}]
  ingress:
    - ports:
        - port: http
          protocol: TCP
      from:
        {{- default (list (dict "namespaceSelector" dict)) .from | toYaml | nindent 8 }}
  {{- with .egress }}
  egress:
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
{{- end }}
