image:
  # -- No image is published: build the Dockerfile, and push it or load it into your cluster.
  repository: belfry
  # -- Defaults to the chart's appVersion.
  tag: ''
  # -- Pins the image, and wins over the tag.
  digest: ''
  # -- IfNotPresent, Always or Never.
  pullPolicy: IfNotPresent
# -- Secrets for pulling the image, as `[{name: …}]`.
imagePullSecrets: []
# -- Replaces the name of every object that the chart makes.
fullnameOverride: ''

# -- More than one needs `database.existingSecret`.
replicaCount: 1
# -- Extra Deployments, as `[{name: a, replicaCount: 1}]`. Each runs the monitors labelled `belfry.dev/shard: <name>`. Needs `database.existingSecret`.
shards: []

crds:
  # -- Install and upgrade the CRDs with the release.
  enabled: true
  # -- Keep them on uninstall. Deleting a CRD deletes every object of its kind.
  keep: true

database:
  # -- A Secret that holds a `postgres://` URL. Without one, Belfry uses SQLite on the volume below.
  existingSecret: ''
  # -- The key of the URL in that Secret.
  key: url

persistence:
  # -- Keep SQLite on a PersistentVolumeClaim. Without it, queued alerts and history go with the pod.
  enabled: true
  # -- Use this claim instead of making one.
  existingClaim: ''
  # -- Size of the claim.
  size: 2Gi
  # -- Empty means the cluster's default. SQLite needs block storage, not NFS.
  storageClass: ''
  # -- Keep the claim on uninstall.
  keep: true

# -- Watch only these namespaces, with a Role in each instead of a ClusterRole. Empty means all.
watchNamespaces: []
# -- Loopback, link-local or denied networks that resources may reach all the same.
allowNetworks: []
# -- Further networks that resources may not reach, such as those of your pods and services.
denyNetworks: []
# -- Networks of your Ingress controller, so that rate limits tell its clients apart by X-Forwarded-For.
trustedProxies: []
# -- debug, info, warn or error.
logLevel: info
# -- More flags for `belfry run`.
extraArgs: []
# -- More environment variables, in the form of a container's `env`. Any flag can be set as `BELFRY_*`.
extraEnv: []

proxy:
  # -- Proxy for outbound HTTPS. If its URL holds a password, set HTTPS_PROXY from a Secret with `extraEnv` instead.
  httpsProxy: ''
  # -- Proxy for outbound plain HTTP.
  httpProxy: ''
  # -- Hosts that are reached directly, separated by commas.
  noProxy: ''

extraCA:
  # -- A ConfigMap with PEM certificates to trust besides the public ones.
  configMap: ''
  # -- The key of the bundle in that ConfigMap.
  key: ca.crt

serviceAccount:
  # -- Make the operator's ServiceAccount.
  create: true
  # -- Defaults to the name of the other objects.
  name: ''
  # -- Annotations of the ServiceAccount.
  annotations: {}

rbac:
  # -- Make the operator's roles and bindings.
  create: true
  # -- Let it check the tokens of those who call the API and dashboard. This takes a ClusterRole, also with `watchNamespaces`.
  tokenReview: true
  # -- Let everyone with the `view` role read Belfry's objects.
  aggregateToView: true
  # -- Let everyone with the `edit` or `admin` role write them, and so have the operator dial addresses of their choice.
  aggregateToEdit: false

service:
  # -- The port for metrics, receivers, the API and the dashboard.
  port: 8080

ingress:
  # -- Expose some of the routes outside the cluster.
  enabled: false
  # -- The IngressClass.
  className: ''
  # -- Required when enabled.
  host: ''
  # -- Path prefixes. `/` adds the dashboard and API, but also `/metrics`, which asks for no token.
  paths: [/hooks]
  # -- The Secret with the certificate for the host.
  tlsSecretName: ''
  # -- Annotations of the Ingress.
  annotations: {}

serviceMonitor:
  # -- Have the Prometheus Operator scrape Belfry.
  enabled: false
  # -- Time between scrapes.
  interval: 60s
  # -- Labels by which your Prometheus selects it.
  labels: {}

prometheusRule:
  # -- Install the alerts that watch Belfry itself.
  enabled: false
  # -- Labels by which your Prometheus selects it.
  labels: {}

networkPolicy:
  # -- Limit the traffic of the pods.
  enabled: false
  # -- Who may connect, as NetworkPolicy peers. Empty means every pod in the cluster.
  from: []
  # -- NetworkPolicy egress rules. Empty means no limit. They must admit DNS, the API server, the database and whatever is watched or notified.
  egress: []

podDisruptionBudget:
  # -- Let only one replica be evicted at a time. Needs more than one.
  enabled: false

# -- Requests and limits of the container. The requests suit about 500 monitors, and the limit 10,000.
resources:
  requests:
    cpu: 100m
    memory: 192Mi
  limits:
    memory: 768Mi

# -- Meets the restricted Pod Security profile. On OpenShift, set `runAsUser`, `runAsGroup` and `fsGroup` to null.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  seccompProfile:
    type: RuntimeDefault
# -- Security context of the container.
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

# -- Annotations of the pods.
podAnnotations: {}
# -- More labels for the pods.
podLabels: {}
# -- The PriorityClass of the pods.
priorityClassName: ''
# -- Node labels that the pods need.
nodeSelector: {}
# -- Taints that the pods tolerate.
tolerations: []
# -- Affinity of the pods. Without one, replicas prefer different nodes.
affinity: {}
