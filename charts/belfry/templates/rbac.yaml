{{- if .Values.rbac.create }}
{{- $name := include "belfry.clusterName" . }}
{{- range .Values.watchNamespaces }}
{{- include "belfry.grant" (dict "root" $ "name" $name "namespace" . "rules" (include "belfry.rules" $)) }}
{{- else }}
{{- include "belfry.grant" (dict "root" $ "name" $name "rules" (include "belfry.clusterRules" $)) }}
{{- end }}
{{- if .Values.database.existingSecret }}
{{- include "belfry.grant" (dict "root" . "name" (printf "%s-election" $name) "namespace" .Release.Namespace "rules" (include "belfry.leaseRules" .)) }}
{{- end }}
{{- if .Values.rbac.tokenReview }}
{{- include "belfry.grant" (dict "root" . "name" (printf "%s-token-review" $name) "rules" (include "belfry.reviewRules" .)) }}
{{- end }}
{{- end }}
