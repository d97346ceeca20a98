{{/* The plural of every kind, as JSON. */}}
{{- define "belfry.plurals" -}}
{{- $plurals := list -}}
{{- range $path, $_ := .Files.Glob "files/crds/*.yaml" -}}
{{- $plurals = append $plurals (base $path | trimSuffix ".yaml") -}}
{{- end -}}
{{- toJson $plurals -}}
{{- end -}}

{{/* What the operator may do wherever it watches. */}}
{{- define "belfry.rules" -}}
# patch is for finalizers and for the annotations that commands set.
- apiGroups: [belfry.dev]
  resources: {{ include "belfry.plurals" . }}
  verbs: [get, list, watch, patch]
- apiGroups: [belfry.dev]
  resources:
    {{- range include "belfry.plurals" . | fromJsonArray }}
    - {{ . }}/status
    {{- end }}
  verbs: [patch]
# Annotated Ingresses and routes get monitors.
- apiGroups: [belfry.dev]
  resources: [certmonitors]
  verbs: [create, delete]
- apiGroups: [networking.k8s.io]
  resources: [ingresses]
  verbs: [list, watch]
- apiGroups: [gateway.networking.k8s.io]
  resources: [gateways, httproutes, grpcroutes, tlsroutes]
  verbs: [list, watch]
# Only metadata is listed and watched, but RBAC has no narrower verb for that.
- apiGroups: [""]
  resources: [secrets, configmaps]
  verbs: [get, list, watch]
- apiGroups: [""]
  resources: [events]
  verbs: [create, patch]
{{- end -}}

{{/* A role and its binding to the operator. Takes root, name, rules and, for a Role, namespace. */}}
{{- define "belfry.grant" -}}
{{- $kind := ternary "Role" "ClusterRole" (hasKey . "namespace") -}}
{{- $metadata := merge (pick . "name" "namespace") (dict "labels" (include "belfry.labels" .root | fromYaml)) }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
metadata:
  {{- toYaml $metadata | nindent 2 }}
rules:
  {{- .rules | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata:
  {{- toYaml $metadata | nindent 2 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $kind }}
  name: {{ .name }}
subjects:
  - kind: ServiceAccount
    name: {{ include "belfry.serviceAccount" .root }}
    namespace: {{ .root.Release.Namespace | quote }}
{{- end -}}

{{- define "belfry.clusterRules" -}}
{{ include "belfry.rules" . }}
- apiGroups: [""]
  resources: [namespaces]
  verbs: [list, watch]
{{- end -}}

{{- define "belfry.leaseRules" -}}
- apiGroups: [coordination.k8s.io]
  resources: [leases]
  verbs: [get, create, update]
{{- end -}}

{{- define "belfry.reviewRules" -}}
- apiGroups: [authentication.k8s.io]
  resources: [tokenreviews]
  verbs: [create]
- apiGroups: [authorization.k8s.io]
  resources: [subjectaccessreviews]
  verbs: [create]
{{- end -}}
