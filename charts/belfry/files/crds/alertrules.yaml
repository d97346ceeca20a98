# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: alertrules.belfry.dev
spec:
  group: belfry.dev
  scope: Namespaced
  names:
    kind: AlertRule
    listKind: AlertRuleList
    plural: alertrules
    singular: alertrule
    shortNames:
      - alrule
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
        - name: Module
          type: string
          jsonPath: .spec.module
        - name: Severity
          type: string
          jsonPath: .spec.severity
        - name: Firing
          type: integer
          jsonPath: .status.firing
        - name: Matches
          type: integer
          jsonPath: .status.matches
        - name: Errors
          type: integer
          jsonPath: .status.evaluationErrors
          priority: 1
        - name: Template
          type: string
          jsonPath: .spec.templateRef.name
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
          description: Turns the events that meet a condition into alerts.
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
              description: The desired state of the AlertRule.
              type: object
              required:
                - module
                - condition
                - templateRef
              properties:
                module:
                  type: string
                  enum:
                    - cert
                    - rdap
                    - dns
                    - ct
                    - event
                  description: The family of events to look at. `event` is what Receivers take in.
                condition:
                  type: string
                  minLength: 1
                  maxLength: 16384
                  description: CEL over the module's variables, true for an event worth an alert.
                severity:
                  default: medium
                  description: Severity of its alerts.
                  type: string
                  enum:
                    - low
                    - medium
                    - high
                    - critical
                templateRef:
                  type: object
                  required:
                    - name
                  description: Where and how its alerts are delivered.
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: Name of the AlertTemplate, in the same namespace.
                summaryRef:
                  description: Holds all its alerts for this schedule's summaries.
                  type: object
                  required:
                    - name
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: Name of the SummarySchedule, in the same namespace.
                for:
                  description: How long a state must meet the condition before it fires.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
                sendResolved:
                  default: false
                  description: Tells those who heard of a state when it is over.
                  type: boolean
                silences:
                  description: Periods in which matches are recorded but not sent.
                  maxItems: 64
                  type: array
                  items:
                    type: object
                    required:
                      - until
                    properties:
                      from:
                        description: When it starts, in RFC 3339. At once unless set.
                        type: string
                        maxLength: 40
                        pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?(Z|[+-][0-9]{2}:[0-9]{2})$
                      until:
                        type: string
                        maxLength: 40
                        pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?(Z|[+-][0-9]{2}:[0-9]{2})$
                        description: When it ends, in RFC 3339. A state that still holds then is announced.
                      condition:
                        description: CEL that picks the events to silence. All of them unless set.
                        type: string
                        minLength: 1
                        maxLength: 16384
                      comment:
                        description: Why. History shows it beside each silenced alert.
                        type: string
                        maxLength: 256
                scoreImpact:
                  description: Points that it takes off the report's score when it has fired. By its severity unless set.
                  type: integer
                  minimum: 0
                  maximum: 100
                namespaceSelector:
                  description: Looks at the events of these namespaces instead of its own. Only in the operator's namespace.
                  type: object
                  properties:
                    matchLabels:
                      description: Labels that must all be present with these values.
                      type: object
                      maxProperties: 64
                      additionalProperties:
                        type: string
                        maxLength: 63
                    matchExpressions:
                      description: Requirements that must all hold.
                      maxItems: 64
                      type: array
                      items:
                        type: object
                        required:
                          - key
                          - operator
                        properties:
                          key:
                            type: string
                            minLength: 1
                            maxLength: 317
                            description: The label to test.
                          operator:
                            type: string
                            enum:
                              - In
                              - NotIn
                              - Exists
                              - DoesNotExist
                            description: How the label relates to the values.
                          values:
                            description: The values, for In and NotIn.
                            maxItems: 256
                            type: array
                            items:
                              type: string
                              maxLength: 63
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
                matches:
                  type: integer
                  description: Events that met the condition, duplicates included.
                alerts:
                  type: integer
                  description: Alerts that it raised.
                firing:
                  type: integer
                  description: States that are firing now.
                pending:
                  type: integer
                  description: States that meet the condition and wait out `for` or a silence.
                lastAlertTime:
                  description: When it last raised an alert.
                  type: string
                  maxLength: 40
                evaluationErrors:
                  type: integer
                  description: Events on which the condition failed, and which therefore did not match.
                lastEvaluationError:
                  description: The latest such failure of this generation.
                  type: string
                  maxLength: 1024
                silencedUntil:
                  description: When the silences in force end.
                  type: string
                  maxLength: 40
