{{- define "belfry.name" -}}
{{- $name := ternary .Release.Name (printf "%s-belfry" .Release.Name) (contains "belfry" .Release.Name) -}}
{{- default $name .Values.fullnameOverride | trunc 40 | trimSuffix "-" -}}
{{- end -}}

{{/* Objects outside any namespace carry the release's, so that two releases of one name can share a cluster. */}}
{{- define "belfry.clusterName" -}}
{{- include "belfry.name" . }}-{{ .Release.Namespace -}}
{{- end -}}

{{- define "belfry.serviceAccount" -}}
{{- default (include "belfry.name" .) .Values.serviceAccount.name -}}
{{- end -}}

{{- define "belfry.selector" -}}
app.kubernetes.io/name: belfry
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "belfry.labels" -}}
{{ include "belfry.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end -}}

{{- define "belfry.metadata" -}}
name: {{ include "belfry.name" . }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "belfry.labels" . | nindent 2 }}
{{- end -}}

{{- define "belfry.image" -}}
{{- with .Values.image -}}
{{- .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ default $.Chart.AppVersion .tag }}{{ end -}}
{{- end -}}
{{- end -}}

{{/* The main Deployment and one for each shard, as JSON. */}}
{{- define "belfry.workloads" -}}
{{- $name := include "belfry.name" . -}}
{{- $workloads := list (dict "name" $name "component" "operator" "replicas" .Values.replicaCount) -}}
{{- range .Values.shards -}}
{{- $component := printf "shard-%s" .name -}}
{{- $workloads = append $workloads (dict "name" (printf "%s-%s" $name $component) "component" $component "replicas" (dig "replicaCount" 1 .) "shard" .name) -}}
{{- end -}}
{{- toJson $workloads -}}
{{- end -}}
