# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: dnsmonitors.belfry.dev
spec:
  group: belfry.dev
  scope: Namespaced
  names:
    kind: DnsMonitor
    listKind: DnsMonitorList
    plural: dnsmonitors
    singular: dnsmonitor
    shortNames:
      - dnsmon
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
        - name: Records
          type: integer
          jsonPath: .status.watched
        - name: SPF
          type: string
          jsonPath: .status.spf
          priority: 1
        - name: DMARC
          type: string
          jsonPath: .status.dmarc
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
          description: Watches a domain's DNS records for changes, unexpected values and missing mail policies.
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
              description: The desired state of the DnsMonitor.
              type: object
              required:
                - domain
              x-kubernetes-validations:
                - rule: "(has(self.nameservers) ? 1 : 0) + (has(self.resolvers) ? 1 : 0) <= 1"
                  message: set at most one of nameservers, resolvers
              properties:
                domain:
                  type: string
                  minLength: 1
                  maxLength: 254
                  description: The domain to watch, such as example.com.
                records:
                  description: Record sets to watch.
                  maxItems: 100
                  type: array
                  items:
                    type: object
                    required:
                      - type
                    properties:
                      name:
                        description: "`@` for the domain itself, or a name below it, in full or like `www` and `_sip._tcp`."
                        type: string
                        minLength: 1
                        maxLength: 254
                      type:
                        type: string
                        enum:
                          - A
                          - AAAA
                          - CNAME
                          - MX
                          - NS
                          - TXT
                          - CAA
                          - SOA
                          - SRV
                          - DS
                          - DNSKEY
                          - TLSA
                          - HTTPS
                        description: The record type.
                      expect:
                        description: The values it must have, in any order, as `dig +short` prints them. A and AAAA also take networks.
                        maxItems: 64
                        type: array
                        items:
                          type: string
                          minLength: 1
                          maxLength: 4096
                      rotating:
                        description: Its values are drawn from a pool, as at a CDN, so only whether it has any counts as a change.
                        type: boolean
                discover:
                  description: Also watch the domain's own records and those of usual hosts. On unless `records` lists any.
                  type: boolean
                nameservers:
                  description: Authoritative servers to ask, as HOST or HOST:PORT, instead of the zone's NS hosts.
                  minItems: 1
                  maxItems: 8
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 260
                resolvers:
                  description: Recursive resolvers to ask instead of authoritative servers, as HOST or HOST:PORT.
                  minItems: 1
                  maxItems: 8
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 260
                checkMail:
                  default: true
                  description: Report a missing SPF or DMARC record.
                  type: boolean
                compareTtl:
                  default: true
                  description: Count a new TTL as a change. TTLs from resolvers never count.
                  type: boolean
                compareSerial:
                  default: false
                  description: Count a new SOA serial as a change.
                  type: boolean
                interval:
                  default: 15m
                  description: How often to look.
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
                watched:
                  type: integer
                  description: How many record sets are watched.
                records:
                  maxItems: 200
                  type: array
                  description: The record sets that are watched.
                  items:
                    type: object
                    required:
                      - name
                      - type
                      - origin
                      - result
                      - values
                    properties:
                      name:
                        type: string
                        maxLength: 253
                        description: The full name.
                      type:
                        type: string
                        enum:
                          - A
                          - AAAA
                          - CNAME
                          - MX
                          - NS
                          - TXT
                          - CAA
                          - SOA
                          - SRV
                          - DS
                          - DNSKEY
                          - TLSA
                          - HTTPS
                        description: The record type.
                      origin:
                        type: string
                        enum:
                          - listed
                          - discovered
                        description: Whether the spec lists it or the monitor found it.
                      result:
                        type: string
                        maxLength: 32
                        description: NOERROR, NODATA, NXDOMAIN, or why the look-up failed, such as SERVFAIL.
                      values:
                        maxItems: 10
                        type: array
                        description: The first of its last known values. Empty for a rotating pool.
                        items:
                          type: string
                          maxLength: 255
                      rotating:
                        description: Its values are drawn from a pool.
                        type: boolean
                      asExpected:
                        description: Whether it has the values in `expect`.
                        type: boolean
                spf:
                  description: Whether the domain has an SPF record. Absent if unknown or not checked.
                  type: string
                  enum:
                    - present
                    - missing
                dmarc:
                  description: Whether a DMARC record covers the domain. Absent if unknown or not checked.
                  type: string
                  enum:
                    - present
                    - missing
