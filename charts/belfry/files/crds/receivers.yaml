# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: receivers.belfry.dev
spec:
  group: belfry.dev
  scope: Namespaced
  names:
    kind: Receiver
    listKind: ReceiverList
    plural: receivers
    singular: receiver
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
        - name: Format
          type: string
          jsonPath: .spec.format
        - name: Path
          type: string
          jsonPath: .status.path
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: Takes events over HTTP at /hooks/<namespace>/<name>, for AlertRules of module `event`.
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
              description: The desired state of the Receiver.
              type: object
              required:
                - secretRef
              properties:
                format:
                  default: json
                  description: "What producers send: any JSON objects, CloudEvents, Alertmanager webhooks or scanner webhooks."
                  type: string
                  enum:
                    - json
                    - cloudevents
                    - alertmanager
                    - poracle
                secretRef:
                  type: object
                  required:
                    - name
                  description: "The secret that producers prove: as a bearer token, a basic password, x-poracle-secret or an HMAC of the body."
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
                areas:
                  description: Areas that its events belong to, besides its namespace. Channels subscribe with `area add`.
                  maxItems: 64
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 100
                areaLabel:
                  description: A label, such as `namespace`, whose value becomes an area of the event. Only in the operator's own namespace.
                  type: string
                  minLength: 1
                  maxLength: 317
                volatileFields:
                  description: "For `json`: top-level fields, such as a timestamp, in which duplicates may differ."
                  maxItems: 64
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 253
                timeZone:
                  description: "For `poracle`: IANA zone of the scanned area. Quests end at its midnight; without it they have no end."
                  type: string
                  minLength: 1
                  maxLength: 64
                suspend:
                  default: false
                  description: Answers 503, so that producers keep their events and send them again later.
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
                path:
                  type: string
                  maxLength: 400
                  description: Where to POST, on the operator's listener.
