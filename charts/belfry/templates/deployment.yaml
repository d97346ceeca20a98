{{- $postgres := .Values.database.existingSecret }}
{{- range $workload := include "belfry.workloads" . | fromJsonArray }}
{{- with $ }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $workload.name }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "belfry.labels" . | nindent 4 }}
    app.kubernetes.io/component: {{ $workload.component }}
spec:
  replicas: {{ $workload.replicas }}
  strategy:
    {{- if $postgres }}
    {{- /* Spelled out so that Helm owns these fields, and removes them in a rollback to Recreate. */}}
    type: RollingUpdate
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
    {{- else }}
    {{- /* Two pods must never share a SQLite file. */}}
    type: Recreate
    {{- end }}
  selector:
    matchLabels:
      {{- include "belfry.selector" . | nindent 6 }}
      app.kubernetes.io/component: {{ $workload.component }}
  template:
    metadata:
      labels:
        {{- include "belfry.labels" . | nindent 8 }}
        app.kubernetes.io/component: {{ $workload.component }}
        {{- with .Values.podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "belfry.serviceAccount" . }}
      {{- /* A Service named belfry would otherwise fill the environment with BELFRY_* variables, which are our flags. */}}
      enableServiceLinks: false
      securityContext:
        {{- toYaml .Values.podSecurityContext | nindent 8 }}
      containers:
        - name: belfry
          image: {{ include "belfry.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - run
            - --listen=:8080
            - --log-level={{ .Values.logLevel }}
            {{- if $postgres }}
            - --leader-elect
            {{- end }}
            {{- with $workload.shard }}
            - --shard={{ . }}
            {{- end }}
            {{- with .Values.watchNamespaces }}
            - --watch-namespaces={{ join "," . }}
            {{- end }}
            {{- with .Values.allowNetworks }}
            - {{ printf "--allow-networks=%s" (join "," .) | quote }}
            {{- end }}
            {{- with .Values.denyNetworks }}
            - {{ printf "--deny-networks=%s" (join "," .) | quote }}
            {{- end }}
            {{- with .Values.trustedProxies }}
            - {{ printf "--trusted-proxies=%s" (join "," .) | quote }}
            {{- end }}
            {{- range .Values.extraArgs }}
            - {{ quote . }}
            {{- end }}
          {{- /* These are variables, not flags, so that commands run with kubectl exec find the same operator. */}}
          env:
            - name: BELFRY_OPERATOR_NAMESPACE
              value: {{ .Release.Namespace | quote }}
            {{- if $postgres }}
            - name: BELFRY_DATABASE_URL
              valueFrom:
                secretKeyRef:
                  name: {{ $postgres | quote }}
                  key: {{ .Values.database.key | quote }}
            {{- else }}
            - name: BELFRY_STATE
              value: /var/lib/belfry
            {{- end }}
            {{- if .Values.extraCA.configMap }}
            - name: NODE_EXTRA_CA_CERTS
              value: /etc/belfry/ca/{{ .Values.extraCA.key }}
            {{- end }}
            {{- range $name, $value := dict "HTTPS_PROXY" .Values.proxy.httpsProxy "HTTP_PROXY" .Values.proxy.httpProxy "NO_PROXY" .Values.proxy.noProxy }}
            {{- if $value }}
            - name: {{ $name }}
              value: {{ quote $value }}
            {{- end }}
            {{- end }}
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - name: http
              containerPort: 8080
              protocol: TCP
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 20
            timeoutSeconds: 10
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          {{- if or (not $postgres) .Values.extraCA.configMap }}
          volumeMounts:
            {{- if not $postgres }}
            - name: state
              mountPath: /var/lib/belfry
            {{- end }}
            {{- if .Values.extraCA.configMap }}
            - name: ca
              mountPath: /etc/belfry/ca
              readOnly: true
            {{- end }}
      volumes:
        {{- if not $postgres }}
        - name: state
          {{- if .Values.persistence.enabled }}
          persistentVolumeClaim:
            claimName: {{ default (include "belfry.name" .) .Values.persistence.existingClaim }}
          {{- else }}
          emptyDir: {}
          {{- end }}
        {{- end }}
        {{- with .Values.extraCA.configMap }}
        - name: ca
          configMap:
            name: {{ quote . }}
        {{- end }}
      {{- end }}
      {{- range $field, $value := pick .Values "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- if $value }}
      {{- dict $field $value | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      {{- if and (not .Values.affinity) (gt (int $workload.replicas) 1) }}
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels:
                    {{- include "belfry.selector" . | nindent 20 }}
                    app.kubernetes.io/component: {{ $workload.component }}
      {{- end }}
{{- end }}
{{- end }}
