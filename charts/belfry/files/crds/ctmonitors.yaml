# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: ctmonitors.belfry.dev
spec:
  group: belfry.dev
  scope: Namespaced
  names:
    kind: CtMonitor
    listKind: CtMonitorList
    plural: ctmonitors
    singular: ctmonitor
    shortNames:
      - ctmon
    categories:
      - belfry
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Domain
          type: string
          jsonPath: .spec.domain
        - name: Match
          type: string
          jsonPath: .spec.match
        - name: Issuances
          type: integer
          jsonPath: .status.issuances
        - name: Last issued
          type: date
          jsonPath: .status.lastIssuedAt
        - name: Source
          type: string
          jsonPath: .spec.source
          priority: 1
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: Watches the Certificate Transparency logs for certificates issued for a domain.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: The group and version of this object.
            kind:
              type: string
              description: The kind of this object.
            metadata:
              type: object
            spec:
              description: The desired state of the CtMonitor.
              type: object
              required:
                - domain
              properties:
                domain:
                  type: string
                  minLength: 1
                  maxLength: 253
                  description: The name to watch, such as example.com.
                match:
                  default: wide
                  description: "`wide` is the name and all below it. `exact` is the name alone. Both count wildcards that cover it."
                  type: string
                  enum:
                    - wide
                    - exact
                source:
                  default: certspotter
                  description: "`certspotter` polls Cert Spotter's API. `logs` tails the logs themselves, and needs --ct-tail."
                  type: string
                  enum:
                    - certspotter
                    - logs
                tokenRef:
                  description: A Cert Spotter API key, for a higher rate limit.
                  type: object
                  required:
                    - name
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: Name of the Secret, in the same namespace.
                    key:
                      default: token
                      description: Key in the Secret.
                      type: string
                      minLength: 1
                      maxLength: 253
                interval:
                  default: 1h
                  description: How often to look. With `logs`, a match is handled at once.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
                rateWindow:
                  default: 1h
                  description: The span over which `rate.count` counts issuances; 7d at most.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
                caa:
                  description: How to tell whether the CA was allowed to issue.
                  default: {}
                  type: object
                  properties:
                    check:
                      default: true
                      description: Check each new issuance against the CAA records of its names.
                      type: boolean
                    resolvers:
                      description: Recursive resolvers to ask, as HOST or HOST:PORT. Without any, the operator's own.
                      minItems: 1
                      maxItems: 4
                      type: array
                      items:
                        type: string
                        minLength: 1
                        maxLength: 260
                    issuers:
                      description: CAs that the built-in table lacks or has wrong.
                      maxItems: 32
                      type: array
                      items:
                        type: object
                        required:
                          - organization
                          - domains
                        properties:
                          organization:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: The O of the issuer's name, in any letter case.
                          domains:
                            minItems: 1
                            maxItems: 16
                            type: array
                            description: The domains by which CAA records name this CA.
                            items:
                              type: string
                              maxLength: 255
                propose:
                  description: Which names seen in certificates to list in status.
                  default: {}
                  type: object
                  properties:
                    dns:
                      default: true
                      description: Propose names that no DnsMonitor of this namespace watches.
                      type: boolean
                    cert:
                      default: true
                      description: Propose names that no CertMonitor of this namespace watches.
                      type: boolean
                notes:
                  description: Free text, which rules and messages can read.
                  type: string
                  maxLength: 2000
                areas:
                  description: Areas that its events belong to, besides its namespace. Channels subscribe with `area add`.
                  maxItems: 64
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 100
                suspend:
                  default: false
                  description: Pauses the work of this object. Deletion still goes ahead.
                  type: boolean
            status:
              type: object
              description: What the operator last observed.
              default:
                observedGeneration: -1
              properties:
                observedGeneration:
                  description: The last generation that succeeded or stalled.
                  type: integer
                lastHandledReconcileAt:
                  description: The last handled value of the belfry.dev/reconcile annotation.
                  type: string
                conditions:
                  description: The state of the object, in the kstatus convention.
                  maxItems: 16
                  type: array
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                  items:
                    type: object
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                    properties:
                      type:
                        type: string
                        maxLength: 316
                        description: Ready, Reconciling, Stalled, or a finding of this kind.
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        description: Whether the condition holds.
                      reason:
                        type: string
                        maxLength: 1024
                        description: The cause, as one CamelCase word.
                      message:
                        type: string
                        maxLength: 32768
                        description: The cause, for people.
                      observedGeneration:
                        description: The generation that the condition describes.
                        type: integer
                      lastTransitionTime:
                        type: string
                        maxLength: 40
                        description: When the status last flipped.
                issuances:
                  type: integer
                  description: Unexpired issuances known, those of the baseline included.
                unauthorized:
                  type: integer
                  description: How many of them the CAA records did not allow when they were found.
                lastIssuedAt:
                  description: When the newest became valid.
                  type: string
                  maxLength: 40
                recent:
                  maxItems: 10
                  type: array
                  description: The newest issuances.
                  items:
                    type: object
                    required:
                      - names
                      - issuer
                      - serial
                      - notBefore
                      - notAfter
                      - caa
                      - deployed
                    properties:
                      names:
                        maxItems: 10
                        type: array
                        description: Its first names that match.
                        items:
                          type: string
                          maxLength: 255
                      issuer:
                        type: string
                        maxLength: 300
                        description: The issuer's distinguished name.
                      serial:
                        type: string
                        maxLength: 100
                        description: The serial number, in decimal.
                      notBefore:
                        type: string
                        maxLength: 40
                        description: The start of its validity.
                      notAfter:
                        type: string
                        maxLength: 40
                        description: The end of its validity.
                      caa:
                        type: string
                        enum:
                          - authorized
                          - unauthorized
                          - unknown
                        description: What the CAA records said when it was found.
                      deployed:
                        type: boolean
                        description: Whether a CertMonitor of this namespace sees it being served.
                proposed:
                  type: object
                  required:
                    - dns
                    - cert
                  description: Names from unexpired certificates that may be worth a monitor, newest first.
                  properties:
                    dns:
                      maxItems: 50
                      type: array
                      description: Names that no DnsMonitor of this namespace watches.
                      items:
                        type: string
                        maxLength: 255
                    cert:
                      maxItems: 50
                      type: array
                      description: Names that no CertMonitor of this namespace watches.
                      items:
                        type: string
                        maxLength: 255
