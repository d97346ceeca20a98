# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: rdapmonitors.belfry.dev
spec:
  group: belfry.dev
  scope: Namespaced
  names:
    kind: RdapMonitor
    listKind: RdapMonitorList
    plural: rdapmonitors
    singular: rdapmonitor
    shortNames:
      - rdapmon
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
        - name: Query
          type: string
          jsonPath: .spec.query
        - name: Expires
          type: string
          jsonPath: .status.expiresAt
        - name: Registrar
          type: string
          jsonPath: .status.registrar
          priority: 1
        - name: Server
          type: string
          jsonPath: .status.server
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
          description: Watches the registration of a domain, network, AS number or entity for expiry and for changes.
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
              description: The desired state of the RdapMonitor.
              type: object
              required:
                - query
              x-kubernetes-validations:
                - rule: "(has(self.server) ? 1 : 0) + (has(self.rir) ? 1 : 0) <= 1"
                  message: set at most one of server, rir
              properties:
                query:
                  type: string
                  minLength: 1
                  maxLength: 255
                  description: A domain, an IP address or prefix, an AS number such as AS64496, or an entity handle.
                type:
                  description: What the query is. Unless set it is guessed, and a subdomain is cut to its registered name.
                  type: string
                  enum:
                    - domain
                    - ip
                    - autnum
                    - entity
                server:
                  description: The base URL of the RDAP server to ask, instead of the one that IANA lists.
                  type: string
                  maxLength: 2048
                  pattern: ^[hH][tT][tT][pP][sS]?:\/\/[^\s/]\S*$
                rir:
                  description: The regional registry to ask, for a handle that does not give it away.
                  type: string
                  enum:
                    - afrinic
                    - apnic
                    - arin
                    - lacnic
                    - ripe
                overrides:
                  default: true
                  description: For a TLD that IANA does not list, such as de or io, use the built-in table of servers.
                  type: boolean
                followRelated:
                  default: true
                  description: Also ask the registrar's server, which alone has the contacts of com and net domains.
                  type: boolean
                allowHttp:
                  default: false
                  description: Accept servers without TLS. An http:// `server` implies it.
                  type: boolean
                allowWeakTls:
                  default: false
                  description: Accept old TLS versions and weak ciphers. The certificate is still verified.
                  type: boolean
                interval:
                  default: 6h
                  description: How often to look. Registries block clients that ask too often.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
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
                name:
                  type: string
                  maxLength: 1000
                  description: "What is looked up: the registered name in ASCII, an address, an AS number or a handle."
                type:
                  type: string
                  enum:
                    - domain
                    - ip
                    - autnum
                    - entity
                  description: What the query was taken for.
                server:
                  description: The host that gave the latest good answer.
                  type: string
                  maxLength: 1000
                registrar:
                  description: The registrar's name.
                  type: string
                  maxLength: 1000
                registeredAt:
                  description: When it was registered.
                  type: string
                  maxLength: 1000
                expiresAt:
                  description: When the registration ends. Absent if no date is published.
                  type: string
                  maxLength: 1000
                registrarExpiresAt:
                  description: When it ends by the registrar's own record.
                  type: string
                  maxLength: 1000
                nameservers:
                  description: The domain's name servers.
                  maxItems: 100
                  type: array
                  items:
                    type: string
                    maxLength: 1000
                statuses:
                  description: Its states at the registry, such as `client transfer prohibited`.
                  maxItems: 100
                  type: array
                  items:
                    type: string
                    maxLength: 1000
                dnssec:
                  description: Whether the domain's delegation is signed.
                  type: boolean
                conformance:
                  description: The standards and extensions that the server claims to follow.
                  maxItems: 100
                  type: array
                  items:
                    type: string
                    maxLength: 1000
                registrarError:
                  description: Why the registrar's answer could not be had. Its last one is kept.
                  type: string
                  maxLength: 1000
