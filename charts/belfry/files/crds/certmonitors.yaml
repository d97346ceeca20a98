# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: certmonitors.belfry.dev
spec:
  group: belfry.dev
  scope: Namespaced
  names:
    kind: CertMonitor
    listKind: CertMonitorList
    plural: certmonitors
    singular: certmonitor
    shortNames:
      - certmon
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
        - name: Host
          type: string
          jsonPath: .spec.commonName
        - name: Port
          type: integer
          jsonPath: .spec.port
          priority: 1
        - name: State
          type: string
          jsonPath: .status.state
        - name: Expires
          type: string
          jsonPath: .status.notAfter
        - name: Issuer
          type: string
          jsonPath: .status.issuer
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
          description: Watches the certificate and TLS configuration that a server really serves.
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
              description: The desired state of the CertMonitor.
              type: object
              required:
                - commonName
              x-kubernetes-validations:
                - rule: "(has(self.rootCA) ? 1 : 0) + (has(self.rootCARef) ? 1 : 0) <= 1"
                  message: set at most one of rootCA, rootCARef
              properties:
                commonName:
                  type: string
                  minLength: 1
                  maxLength: 253
                  description: The host name or IP address that the certificate must be valid for.
                port:
                  default: 443
                  description: The TCP port.
                  type: integer
                  minimum: 1
                  maximum: 65535
                targets:
                  description: IP addresses to scan, or names that resolve to them. Unless set, every A and AAAA address of the name.
                  maxItems: 64
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 253
                targetDns:
                  description: The name to resolve and to send as SNI, in place of `commonName`.
                  type: string
                  minLength: 1
                  maxLength: 253
                ipFamily:
                  description: Which addresses of a name to scan. Unless set, the operator's `--scan-ip-family`.
                  type: string
                  enum:
                    - any
                    - ipv4
                    - ipv6
                starttls:
                  description: The protocol to speak before TLS starts, or `none`. Chosen by the port unless set.
                  type: string
                  enum:
                    - none
                    - smtp
                    - imap
                    - pop3
                    - ftp
                    - ldap
                    - postgres
                    - mysql
                    - xmpp
                    - xmpp-server
                rootCA:
                  description: PEM certificates to trust, in place of the public roots.
                  type: string
                  maxLength: 262144
                rootCARef:
                  description: Like `rootCA`, from a ConfigMap or Secret.
                  type: object
                  required:
                    - name
                  properties:
                    kind:
                      description: Unless set, the ConfigMap of that name if there is one, or else the Secret.
                      type: string
                      enum:
                        - ConfigMap
                        - Secret
                    name:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: Name of the ConfigMap or Secret, in the same namespace.
                    key:
                      default: ca.crt
                      description: The key that holds the PEM certificates.
                      type: string
                      minLength: 1
                      maxLength: 253
                expectedSecretRef:
                  description: The certificate that should be served. A target that serves another one is stale.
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
                      default: tls.crt
                      description: Key in the Secret.
                      type: string
                      minLength: 1
                      maxLength: 253
                interval:
                  default: 1h
                  description: How often to make one plain handshake with each target.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
                deepInterval:
                  default: 24h
                  description: How often to list every version, suite and group. A new certificate also brings that about.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
                deepScan:
                  default: true
                  description: Set to false for servers that must only ever see plain handshakes.
                  type: boolean
                timeout:
                  default: 10s
                  description: How long one connection may take. At most 1m.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
                notes:
                  description: Free text, which alerts repeat.
                  type: string
                  maxLength: 1024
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
                state:
                  type: string
                  maxLength: 64
                  description: Valid, or the worst state of any target.
                notAfter:
                  description: When the first of the served certificates expires.
                  type: string
                  maxLength: 64
                issuer:
                  description: The issuer of that certificate.
                  type: string
                  maxLength: 512
                targets:
                  maxItems: 64
                  type: array
                  description: What each address answered at the last scan.
                  items:
                    type: object
                    required:
                      - address
                      - state
                    properties:
                      address:
                        type: string
                        minLength: 1
                        maxLength: 253
                        description: The IP address, or the name that did not resolve.
                      state:
                        type: string
                        maxLength: 64
                        description: Valid, or the worst thing found, such as Expired, Untrusted, Stale or ConnectionRefused.
                      message:
                        description: What is wrong.
                        type: string
                        maxLength: 512
                      certificate:
                        description: The certificate that it serves.
                        type: object
                        required:
                          - subject
                          - issuer
                          - serial
                          - sha256
                          - key
                          - notBefore
                          - notAfter
                        properties:
                          subject:
                            type: string
                            maxLength: 512
                            description: Its subject.
                          issuer:
                            type: string
                            maxLength: 512
                            description: Its issuer.
                          serial:
                            type: string
                            maxLength: 512
                            description: Its serial number, in decimal.
                          sha256:
                            type: string
                            maxLength: 64
                            description: Its SHA-256 fingerprint.
                          key:
                            type: string
                            maxLength: 64
                            description: The algorithm and size of its key.
                          notBefore:
                            type: string
                            maxLength: 64
                            description: When it became valid.
                          notAfter:
                            type: string
                            maxLength: 64
                            description: When it expires.
                      otherCertificate:
                        description: The second certificate of an RSA and ECDSA pair.
                        type: object
                        required:
                          - subject
                          - issuer
                          - serial
                          - sha256
                          - key
                          - notBefore
                          - notAfter
                        properties:
                          subject:
                            type: string
                            maxLength: 512
                            description: Its subject.
                          issuer:
                            type: string
                            maxLength: 512
                            description: Its issuer.
                          serial:
                            type: string
                            maxLength: 512
                            description: Its serial number, in decimal.
                          sha256:
                            type: string
                            maxLength: 64
                            description: Its SHA-256 fingerprint.
                          key:
                            type: string
                            maxLength: 64
                            description: The algorithm and size of its key.
                          notBefore:
                            type: string
                            maxLength: 64
                            description: When it became valid.
                          notAfter:
                            type: string
                            maxLength: 64
                            description: When it expires.
                      chainLength:
                        description: How many certificates it sends.
                        type: integer
                      chainValid:
                        description: Whether they lead to a trusted root.
                        type: boolean
                      hostnameMatch:
                        description: Whether the certificate is valid for `commonName`.
                        type: boolean
                      stale:
                        description: Whether it serves another certificate than `expectedSecretRef` holds.
                        type: boolean
                      deepScan:
                        description: "The state of its deep scan: complete, partial, pending or disabled."
                        type: string
                        maxLength: 64
                      protocols:
                        description: The versions that it accepts.
                        maxItems: 6
                        type: array
                        items:
                          type: string
                          maxLength: 64
                ciphers:
                  description: The cipher suites that any target accepts.
                  maxItems: 512
                  type: array
                  items:
                    type: string
                    maxLength: 64
                namedGroups:
                  description: The key exchange groups that any target accepts.
                  maxItems: 128
                  type: array
                  items:
                    type: string
                    maxLength: 64
                frameworks:
                  description: How the targets fare against each framework.
                  maxItems: 16
                  type: array
                  items:
                    type: object
                    required:
                      - name
                      - version
                      - result
                    properties:
                      name:
                        type: string
                        maxLength: 64
                        description: The framework, as rules and metrics name it.
                      version:
                        type: string
                        maxLength: 64
                        description: The edition that was applied.
                      result:
                        type: string
                        enum:
                          - pass
                          - fail
                          - unknown
                        description: The worst result of any target.
                      reasons:
                        description: Each reason for failing.
                        maxItems: 32
                        type: array
                        items:
                          type: string
                          maxLength: 512
