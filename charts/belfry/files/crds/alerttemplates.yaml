# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: alerttemplates.belfry.dev
spec:
  group: belfry.dev
  scope: Namespaced
  names:
    kind: AlertTemplate
    listKind: AlertTemplateList
    plural: alerttemplates
    singular: alerttemplate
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
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: AlertTemplate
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
              description: The desired state of the AlertTemplate.
              type: object
              properties: {}
              x-kubernetes-preserve-unknown-fields: true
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
