# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: summaryschedules.belfry.dev
spec:
  group: belfry.dev
  scope: Namespaced
  names:
    kind: SummarySchedule
    listKind: SummaryScheduleList
    plural: summaryschedules
    singular: summaryschedule
    shortNames:
      - sumsched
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
        - name: Buffered
          type: integer
          jsonPath: .status.buffered
        - name: Next
          type: string
          jsonPath: .status.nextTime
        - name: Zone
          type: string
          jsonPath: .spec.timeZone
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
          description: Holds alerts and delivers them in groups at set times. It can also send the weekly report.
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
              description: The desired state of the SummarySchedule.
              type: object
              properties:
                times:
                  default: []
                  description: "When to deliver: `weekday07:30`, `mon9`, `weekend:9-17/2` or a cron expression. With none, only on request."
                  maxItems: 168
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 256
                timeZone:
                  default: UTC
                  description: IANA zone of the times, such as Europe/Brussels.
                  type: string
                  minLength: 1
                  maxLength: 64
                groupBy:
                  default: "{{RuleName}}"
                  description: Handlebars over each alert. Those with the same result share a message.
                  type: string
                  maxLength: 1024
                maxPerMessage:
                  default: 25
                  description: A larger group is split into numbered chunks.
                  type: integer
                  minimum: 1
                  maximum: 100
                maxAge:
                  default: 30d
                  description: An alert that has waited longer than this is dropped.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
                report:
                  description: Also sends this namespace's A-to-F report.
                  type: object
                  required:
                    - templateRef
                  properties:
                    templateRef:
                      type: object
                      required:
                        - name
                      description: Whose destinations receive it.
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Name of the AlertTemplate, in the same namespace.
                    times:
                      default:
                        - mon09:00
                      description: When to send it, written like `spec.times`.
                      minItems: 1
                      maxItems: 168
                      type: array
                      items:
                        type: string
                        minLength: 1
                        maxLength: 256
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
                buffered:
                  type: integer
                  description: Alerts that are waiting, counted once for each place that they go to.
                nextTime:
                  description: When the buffer is next delivered.
                  type: string
                  maxLength: 40
                lastTime:
                  description: When it was last delivered, on schedule or on request.
                  type: string
                  maxLength: 40
                lastDelivered:
                  description: How many alerts it held then.
                  type: integer
                nextReportTime:
                  description: When the report is next sent.
                  type: string
                  maxLength: 40
