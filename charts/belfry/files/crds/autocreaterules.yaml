# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: autocreaterules.belfry.dev
spec:
  group: belfry.dev
  scope: Namespaced
  names:
    kind: AutocreateRule
    listKind: AutocreateRuleList
    plural: autocreaterules
    singular: autocreaterule
    shortNames:
      - acr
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
        - name: Result
          type: string
          jsonPath: .status.result
        - name: Created
          type: integer
          jsonPath: .status.counts.created
        - name: Reused
          type: integer
          jsonPath: .status.counts.reused
        - name: Orphans
          type: integer
          jsonPath: .status.counts.orphans
        - name: Drifted
          type: integer
          jsonPath: .status.counts.drifted
          priority: 1
        - name: Guild
          type: string
          jsonPath: .spec.guild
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
          description: Builds a ChannelTemplate in a Discord server once for each item of a source, and keeps it so.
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
              description: The desired state of the AutocreateRule.
              type: object
              required:
                - guild
                - tokenRef
                - templateRef
                - source
                - params
              properties:
                guild:
                  type: string
                  maxLength: 20
                  pattern: ^[0-9]{1,20}$
                  description: Id of the Discord server, in quotes. The bot must be a member.
                tokenRef:
                  type: object
                  required:
                    - name
                  description: The bot's token.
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
                templateRef:
                  type: object
                  required:
                    - name
                  description: What to build for each item.
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: Name of the ChannelTemplate, in the same namespace.
                source:
                  type: object
                  x-kubernetes-validations:
                    - rule: "(has(self.items) ? 1 : 0) + (has(self.configMapRef) ? 1 : 0) + (has(self.url) ? 1 : 0) + (has(self.namespaces) ? 1 : 0) == 1"
                      message: set exactly one of items, configMapRef, url, namespaces
                    - rule: "!has(self.tokenRef) || has(self.url)"
                      message: tokenRef goes with url; remove it
                  description: "Where the items come from: exactly one of items, configMapRef, url and namespaces."
                  properties:
                    items:
                      description: The items, written out.
                      maxItems: 5000
                      type: array
                      items:
                        type: object
                        required:
                          - name
                        properties:
                          name:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: Identifies the item, in status too.
                          group:
                            description: Often the name of its category.
                            type: string
                            maxLength: 200
                          description:
                            description: Free text, for filter and params.
                            type: string
                            maxLength: 1024
                          properties:
                            description: Further variables for filter and params. With latitude and longitude, the item has a position.
                            type: object
                            maxProperties: 200
                            x-kubernetes-preserve-unknown-fields: true
                    configMapRef:
                      description: A file of GeoJSON, Poracle fences, a Koji reply, or a JSON, YAML or CSV list.
                      type: object
                      required:
                        - name
                        - key
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Name of the ConfigMap, in the same namespace.
                        key:
                          type: string
                          minLength: 1
                          maxLength: 253
                          description: Key in the ConfigMap.
                    url:
                      description: The address of such a file, fetched at every sync.
                      type: string
                      maxLength: 2048
                      pattern: ^[hH][tT][tT][pP][sS]?:\/\/[^\s/]\S*$
                    tokenRef:
                      description: A bearer token for url, as Koji asks for.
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
                    namespaces:
                      description: One item per Namespace that matches. Only for rules in the operator's own namespace.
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
                filter:
                  description: Handlebars. An item is left out if this renders as nothing, false or 0.
                  type: string
                  maxLength: 4096
                params:
                  minItems: 1
                  maxItems: 20
                  type: array
                  description: Handlebars. Fills {0}, {1}… of the template. Spaces split a value in several, unless it is in quotes.
                  items:
                    type: string
                    maxLength: 1024
                removeMissing:
                  default: false
                  description: Allows the channels of items that are gone to be deleted.
                  type: boolean
                removals:
                  default: OnRequest
                  description: "With removeMissing: delete only in a sync that asks for removals, or in every sync."
                  type: string
                  enum:
                    - OnRequest
                    - Automatic
                removalSafetyMaxPercent:
                  default: 20
                  description: From 10 known items up, removes nothing if more than this share would go. 0 turns the check off.
                  type: integer
                  minimum: 0
                  maximum: 100
                dryRun:
                  default: false
                  description: Reports what each sync would do, and changes nothing.
                  type: boolean
                drift:
                  default: Report
                  description: What to do about names, topics, places and permissions that were changed in Discord.
                  type: string
                  enum:
                    - Report
                    - Correct
                adoption:
                  description: Where an existing channel of an item's name is taken from. Unless set, InCategory for source.namespaces and Anywhere otherwise.
                  type: string
                  enum:
                    - Anywhere
                    - InCategory
                deletionPolicy:
                  default: Orphan
                  description: Whether its channels stay or go when the rule is deleted.
                  type: string
                  enum:
                    - Orphan
                    - Delete
                keepThreadsAlive:
                  default: true
                  description: Unarchives threads that Discord archived for being idle.
                  type: boolean
                poracle:
                  description: Hands targets and commands to a PoracleNG, which then sends the alerts.
                  type: object
                  required:
                    - url
                  properties:
                    url:
                      type: string
                      maxLength: 2048
                      pattern: ^[hH][tT][tT][pP][sS]?:\/\/[^\s/]\S*$
                      description: Base URL of the PoracleNG API, such as http://poracle:3030.
                    secretRef:
                      description: Its API secret.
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
                          default: secret
                          description: Key in the Secret.
                          type: string
                          minLength: 1
                          maxLength: 253
                    prefix:
                      default: "!"
                      description: The command prefix that it is configured with.
                      type: string
                      minLength: 1
                      maxLength: 10
                runSecretRef:
                  description: The x-poracle-secret with which POST /api/autocreate/run may sync this rule.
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
                      default: secret
                      description: Key in the Secret.
                      type: string
                      minLength: 1
                      maxLength: 253
                interval:
                  default: 10m
                  description: Time between syncs. A change syncs at once.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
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
                result:
                  type: string
                  enum:
                    - ok
                    - safety_blocked
                    - error
                  description: How the sync ended.
                dryRun:
                  type: boolean
                  description: The lists say what would have happened.
                note:
                  description: Why something was held back.
                  type: string
                  maxLength: 2048
                created:
                  maxItems: 1000
                  type: array
                  description: Items that got their channels in this sync.
                  items:
                    type: string
                    maxLength: 600
                reused:
                  maxItems: 1000
                  type: array
                  description: Items whose channels were there already.
                  items:
                    type: string
                    maxLength: 600
                orphans:
                  maxItems: 1000
                  type: array
                  description: Items, and parts of items, that are no longer wanted but still in Discord.
                  items:
                    type: string
                    maxLength: 600
                removed:
                  maxItems: 1000
                  type: array
                  description: Orphans that this sync deleted.
                  items:
                    type: string
                    maxLength: 600
                skipped:
                  maxItems: 1000
                  type: array
                  description: Items that were passed over, each with the reason.
                  items:
                    type: string
                    maxLength: 600
                errors:
                  maxItems: 1000
                  type: array
                  description: What failed.
                  items:
                    type: string
                    maxLength: 600
                drifted:
                  maxItems: 1000
                  type: array
                  description: Changes made in Discord that were left alone.
                  items:
                    type: string
                    maxLength: 600
                counts:
                  type: object
                  required:
                    - created
                    - reused
                    - orphans
                    - removed
                    - skipped
                    - errors
                    - drifted
                  description: The full length of each list. The lists themselves are cut short when long.
                  properties:
                    created:
                      type: integer
                      description: Items created.
                    reused:
                      type: integer
                      description: Items reused.
                    orphans:
                      type: integer
                      description: Orphans.
                    removed:
                      type: integer
                      description: Orphans removed.
                    skipped:
                      type: integer
                      description: Items skipped.
                    errors:
                      type: integer
                      description: Errors.
                    drifted:
                      type: integer
                      description: Changes left alone.
                lastHandledSync:
                  description: The last value of belfry.dev/sync that was answered.
                  type: string
                  maxLength: 256
                lastRequestedSync:
                  description: The answer to it.
                  type: object
                  required:
                    - result
                    - dryRun
                    - created
                    - reused
                    - orphans
                    - removed
                    - skipped
                    - errors
                    - drifted
                    - counts
                  properties:
                    result:
                      type: string
                      enum:
                        - ok
                        - safety_blocked
                        - error
                      description: How the sync ended.
                    dryRun:
                      type: boolean
                      description: The lists say what would have happened.
                    note:
                      description: Why something was held back.
                      type: string
                      maxLength: 2048
                    created:
                      maxItems: 1000
                      type: array
                      description: Items that got their channels in this sync.
                      items:
                        type: string
                        maxLength: 600
                    reused:
                      maxItems: 1000
                      type: array
                      description: Items whose channels were there already.
                      items:
                        type: string
                        maxLength: 600
                    orphans:
                      maxItems: 1000
                      type: array
                      description: Items, and parts of items, that are no longer wanted but still in Discord.
                      items:
                        type: string
                        maxLength: 600
                    removed:
                      maxItems: 1000
                      type: array
                      description: Orphans that this sync deleted.
                      items:
                        type: string
                        maxLength: 600
                    skipped:
                      maxItems: 1000
                      type: array
                      description: Items that were passed over, each with the reason.
                      items:
                        type: string
                        maxLength: 600
                    errors:
                      maxItems: 1000
                      type: array
                      description: What failed.
                      items:
                        type: string
                        maxLength: 600
                    drifted:
                      maxItems: 1000
                      type: array
                      description: Changes made in Discord that were left alone.
                      items:
                        type: string
                        maxLength: 600
                    counts:
                      type: object
                      required:
                        - created
                        - reused
                        - orphans
                        - removed
                        - skipped
                        - errors
                        - drifted
                      description: The full length of each list. The lists themselves are cut short when long.
                      properties:
                        created:
                          type: integer
                          description: Items created.
                        reused:
                          type: integer
                          description: Items reused.
                        orphans:
                          type: integer
                          description: Orphans.
                        removed:
                          type: integer
                          description: Orphans removed.
                        skipped:
                          type: integer
                          description: Items skipped.
                        errors:
                          type: integer
                          description: Errors.
                        drifted:
                          type: integer
                          description: Changes left alone.
                handledSyncs:
                  description: Digests of recent values of belfry.dev/sync, none of which runs again.
                  maxItems: 50
                  type: array
                  items:
                    type: string
                    maxLength: 16
                guild:
                  description: The server that the inventory is of.
                  type: string
                  maxLength: 20
                inventory:
                  description: What the rule owns, from which a lost database is filled again.
                  maxItems: 1000
                  type: array
                  items:
                    type: object
                    required:
                      - item
                      - ids
                    properties:
                      item:
                        type: string
                        maxLength: 200
                        description: The item; empty for roles and categories.
                      ids:
                        maxItems: 5000
                        type: array
                        description: Each as kind:Discord id:digests of its entry in the template.
                        items:
                          type: string
                          maxLength: 64
                      manual:
                        description: Set for an item that was made with /autocreate create.
                        type: object
                        required:
                          - template
                          - args
                        properties:
                          template:
                            type: string
                            maxLength: 253
                            description: The ChannelTemplate.
                          args:
                            maxItems: 1000
                            type: array
                            description: The values of its placeholders.
                            items:
                              type: string
                              maxLength: 1000
