{{- if .Values.rbac.create }}
{{- $roles := dict "view" (list "get" "list" "watch") "edit" (list "get" "list" "watch" "create" "update" "patch" "delete" "deletecollection") }}
{{- $aggregate := dict "view" .Values.rbac.aggregateToView "edit" .Values.rbac.aggregateToEdit }}
{{- range $role, $verbs := $roles }}
{{- /* A namespaced install makes no ClusterRole that it was not asked for. */}}
{{- if or (get $aggregate $role) (not $.Values.watchNamespaces) }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ include "belfry.clusterName" $ }}-{{ $role }}
  labels:
    {{- include "belfry.labels" $ | nindent 4 }}
    {{- if get $aggregate $role }}
    rbac.authorization.k8s.io/aggregate-to-{{ $role }}: "true"
    {{- end }}
rules:
  - apiGroups: [belfry.dev]
    resources: {{ include "belfry.plurals" $ }}
    verbs: {{ toJson $verbs }}
{{- end }}
{{- end }}
{{- end }}
