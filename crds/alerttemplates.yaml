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
    shortNames:
      - altpl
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
        - name: Frequency
          type: string
          jsonPath: .spec.frequency
        - name: Sent
          type: integer
          jsonPath: .status.sent
        - name: Pending
          type: integer
          jsonPath: .status.pending
        - name: Failed
          type: integer
          jsonPath: .status.failed
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: Says where alerts go, how often, and in which words.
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
              required:
                - destinations
              properties:
                frequency:
                  default: immediate
                  description: "`immediate` sends each alert by itself; `batch` collects them into a digest."
                  type: string
                  enum:
                    - immediate
                    - batch
                batchInterval:
                  default: 1h
                  description: How long after its first alert a batch is sent.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
                maxBatchSize:
                  default: 100
                  description: A batch is sent at once when it has this many.
                  type: integer
                  minimum: 1
                  maximum: 1000
                dedupWindow:
                  default: 24h
                  description: How long the same news from the same rule is not repeated. `0s` sends every match.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$
                destinations:
                  minItems: 1
                  maxItems: 32
                  type: array
                  description: Where alerts go. Each has a queue of its own.
                  items:
                    type: object
                    x-kubernetes-validations:
                      - rule: "(has(self.autocreate) ? 1 : 0) + (has(self.webhook) ? 1 : 0) + (has(self.discord) ? 1 : 0) + (has(self.telegram) ? 1 : 0) + (has(self.email) ? 1 : 0) == 1"
                        message: set exactly one of autocreate, webhook, discord, telegram, email
                    properties:
                      name:
                        description: Names it in status and history, and keeps its queue when its address changes.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      autocreate:
                        description: Every channel and thread of an AutocreateRule whose subscription matches.
                        type: object
                        required:
                          - ruleRef
                        properties:
                          ruleRef:
                            type: object
                            required:
                              - name
                            description: The rule whose channels and threads receive the alerts.
                            properties:
                              name:
                                type: string
                                maxLength: 253
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                description: Name of the AutocreateRule, in the same namespace.
                          summaryRef:
                            description: When subscriptions marked `summary` are delivered.
                            type: object
                            required:
                              - name
                            properties:
                              name:
                                type: string
                                maxLength: 253
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                description: Name of the SummarySchedule, in the same namespace.
                          username:
                            description: Name that a webhook posts under. A message's own wins.
                            type: string
                            minLength: 1
                            maxLength: 80
                          avatarUrl:
                            description: Picture that a webhook posts under. A message's own wins.
                            type: string
                            maxLength: 2048
                            pattern: ^[hH][tT][tT][pP][sS]?:\/\/[^\s/]\S*$
                          mentions:
                            description: Who is pinged. Nobody else ever is, whatever a message says.
                            type: object
                            properties:
                              roles:
                                description: Ids of roles to ping.
                                maxItems: 25
                                type: array
                                items:
                                  type: string
                                  maxLength: 20
                                  pattern: ^[0-9]{1,20}$
                              users:
                                description: Ids of users to ping.
                                maxItems: 25
                                type: array
                                items:
                                  type: string
                                  maxLength: 20
                                  pattern: ^[0-9]{1,20}$
                              everyone:
                                description: Pings `@everyone`.
                                type: boolean
                              severity:
                                description: Pings only for firing alerts of at least this severity.
                                type: string
                                enum:
                                  - low
                                  - medium
                                  - high
                                  - critical
                      webhook:
                        description: An HTTP endpoint that takes JSON.
                        type: object
                        x-kubernetes-validations:
                          - rule: "(has(self.url) ? 1 : 0) + (has(self.urlRef) ? 1 : 0) == 1"
                            message: set exactly one of url, urlRef
                        properties:
                          url:
                            description: Address to call.
                            type: string
                            maxLength: 2048
                            pattern: ^[hH][tT][tT][pP][sS]?:\/\/[^\s/]\S*$
                          urlRef:
                            description: Address to call, for one that holds a credential.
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
                                description: Key in the Secret.
                                type: string
                                minLength: 1
                                maxLength: 253
                          method:
                            description: HTTP method.
                            type: string
                            enum:
                              - POST
                              - PUT
                              - PATCH
                          auth:
                            description: "How to authenticate: one of `bearer`, `basic` and `header`."
                            type: object
                            x-kubernetes-validations:
                              - rule: "(has(self.bearer) ? 1 : 0) + (has(self.basic) ? 1 : 0) + (has(self.header) ? 1 : 0) == 1"
                                message: set exactly one of bearer, basic, header
                            properties:
                              bearer:
                                description: "Sends `Authorization: Bearer`."
                                type: object
                                required:
                                  - tokenRef
                                properties:
                                  tokenRef:
                                    type: object
                                    required:
                                      - name
                                    description: The token.
                                    properties:
                                      name:
                                        type: string
                                        maxLength: 253
                                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        description: Name of the Secret, in the same namespace.
                                      key:
                                        description: Key in the Secret.
                                        type: string
                                        minLength: 1
                                        maxLength: 253
                              basic:
                                description: "Sends `Authorization: Basic`."
                                type: object
                                required:
                                  - username
                                  - passwordRef
                                properties:
                                  username:
                                    type: string
                                    maxLength: 256
                                    pattern: ^[^:]+$
                                    description: The user name.
                                  passwordRef:
                                    type: object
                                    required:
                                      - name
                                    description: The password.
                                    properties:
                                      name:
                                        type: string
                                        maxLength: 253
                                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        description: Name of the Secret, in the same namespace.
                                      key:
                                        description: Key in the Secret.
                                        type: string
                                        minLength: 1
                                        maxLength: 253
                              header:
                                description: Sends a header of your choice.
                                type: object
                                required:
                                  - name
                                  - valueRef
                                properties:
                                  name:
                                    type: string
                                    maxLength: 128
                                    pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
                                    description: Name of the header.
                                  valueRef:
                                    type: object
                                    required:
                                      - name
                                    description: Its value.
                                    properties:
                                      name:
                                        type: string
                                        maxLength: 253
                                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        description: Name of the Secret, in the same namespace.
                                      key:
                                        description: Key in the Secret.
                                        type: string
                                        minLength: 1
                                        maxLength: 253
                          caRef:
                            description: PEM certificates to trust for this server, in place of the operator's.
                            type: object
                            required:
                              - name
                            properties:
                              name:
                                type: string
                                maxLength: 253
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                description: Name of the ConfigMap, in the same namespace.
                              key:
                                description: Key in the ConfigMap.
                                type: string
                                minLength: 1
                                maxLength: 253
                      discord:
                        description: One Discord channel or thread, by webhook or by bot.
                        type: object
                        x-kubernetes-validations:
                          - rule: "(has(self.webhookUrlRef) ? 1 : 0) + (has(self.tokenRef) ? 1 : 0) == 1"
                            message: set exactly one of webhookUrlRef, tokenRef
                          - rule: has(self.tokenRef) == has(self.channel)
                            message: set channel with tokenRef, and not with webhookUrlRef
                        properties:
                          webhookUrlRef:
                            description: URL of a Discord webhook to post through.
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
                                description: Key in the Secret.
                                type: string
                                minLength: 1
                                maxLength: 253
                          tokenRef:
                            description: Token of a bot to post as.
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
                                description: Key in the Secret.
                                type: string
                                minLength: 1
                                maxLength: 253
                          channel:
                            description: Id of the channel that the bot posts in, in quotes.
                            type: string
                            maxLength: 20
                            pattern: ^[0-9]{1,20}$
                          thread:
                            description: Id of a thread of the bot's or webhook's channel to post in, in quotes.
                            type: string
                            maxLength: 20
                            pattern: ^[0-9]{1,20}$
                          username:
                            description: Name that a webhook posts under. A message's own wins.
                            type: string
                            minLength: 1
                            maxLength: 80
                          avatarUrl:
                            description: Picture that a webhook posts under. A message's own wins.
                            type: string
                            maxLength: 2048
                            pattern: ^[hH][tT][tT][pP][sS]?:\/\/[^\s/]\S*$
                          mentions:
                            description: Who is pinged. Nobody else ever is, whatever a message says.
                            type: object
                            properties:
                              roles:
                                description: Ids of roles to ping.
                                maxItems: 25
                                type: array
                                items:
                                  type: string
                                  maxLength: 20
                                  pattern: ^[0-9]{1,20}$
                              users:
                                description: Ids of users to ping.
                                maxItems: 25
                                type: array
                                items:
                                  type: string
                                  maxLength: 20
                                  pattern: ^[0-9]{1,20}$
                              everyone:
                                description: Pings `@everyone`.
                                type: boolean
                              severity:
                                description: Pings only for firing alerts of at least this severity.
                                type: string
                                enum:
                                  - low
                                  - medium
                                  - high
                                  - critical
                      telegram:
                        description: One Telegram chat.
                        type: object
                        required:
                          - tokenRef
                          - chat
                        properties:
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
                                description: Key in the Secret.
                                type: string
                                minLength: 1
                                maxLength: 253
                          chat:
                            type: string
                            maxLength: 64
                            pattern: ^(-?[0-9]+|@[A-Za-z0-9_]+)$
                            description: Id of the chat, or `@name` of a public channel, in quotes.
                          topic:
                            description: Id of a forum topic in that chat.
                            type: integer
                            minimum: 1
                      email:
                        description: E-mail, through your own mail server.
                        type: object
                        required:
                          - smtp
                          - from
                          - to
                        properties:
                          smtp:
                            type: object
                            required:
                              - host
                            x-kubernetes-validations:
                              - rule: has(self.username) == has(self.passwordRef)
                                message: set both username and passwordRef, or neither
                            description: The mail server.
                            properties:
                              host:
                                type: string
                                maxLength: 253
                                pattern: ^([A-Za-z0-9_.-]+|[0-9A-Fa-f.]*:[0-9A-Fa-f.]*:[0-9A-Fa-f.:]*)$
                                description: Name or address of the mail server.
                              port:
                                description: Its port.
                                type: integer
                                minimum: 1
                                maximum: 65535
                              tls:
                                description: "`implicit` on port 465 and `starttls` elsewhere, unless set. Only `none` ever sends in the clear."
                                type: string
                                enum:
                                  - starttls
                                  - implicit
                                  - none
                              username:
                                description: User name to log in with.
                                type: string
                                minLength: 1
                                maxLength: 256
                              passwordRef:
                                description: Password to log in with.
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
                                    description: Key in the Secret.
                                    type: string
                                    minLength: 1
                                    maxLength: 253
                              caRef:
                                description: PEM certificates to trust for this server, in place of the operator's.
                                type: object
                                required:
                                  - name
                                properties:
                                  name:
                                    type: string
                                    maxLength: 253
                                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                    description: Name of the ConfigMap, in the same namespace.
                                  key:
                                    description: Key in the ConfigMap.
                                    type: string
                                    minLength: 1
                                    maxLength: 253
                          from:
                            type: string
                            maxLength: 254
                            pattern: ^[^\s@<>(),;:"\\]+@[^\s@<>(),;:"\\]+$
                            description: The sender's address.
                          to:
                            minItems: 1
                            maxItems: 50
                            type: array
                            description: The recipients' addresses.
                            items:
                              type: string
                              maxLength: 254
                              pattern: ^[^\s@<>(),;:"\\]+@[^\s@<>(),;:"\\]+$
                          subject:
                            description: Go template of the subject, such as `{{.RuleName}}`.
                            type: string
                            maxLength: 1024
                          body:
                            description: Go template of the plain text.
                            type: string
                            maxLength: 32768
                          html:
                            description: Go template of the HTML. Without it, that follows the text.
                            type: string
                            maxLength: 65536
                messages:
                  type: object
                  description: Your own Discord and Telegram messages. Without a matching entry, the built-in one is sent.
                  properties:
                    entries:
                      description: DTS entries. They win over those of a ConfigMap.
                      maxItems: 256
                      type: array
                      items:
                        type: object
                        required:
                          - type
                        x-kubernetes-validations:
                          - rule: "(has(self.template) ? 1 : 0) + (has(self.templateFile) ? 1 : 0) <= 1"
                            message: set at most one of template, templateFile
                        properties:
                          id:
                            description: A word or number that subscriptions select with `template<id>`.
                            x-kubernetes-preserve-unknown-fields: true
                          type:
                            type: string
                            minLength: 1
                            maxLength: 100
                            description: "What it is for: a module (`cert`), an event type (`raid`), `batch`, `summary` or `report`."
                          platform:
                            description: Where it is used. Without it, on both.
                            type: string
                            enum:
                              - discord
                              - telegram
                              - ""
                          language:
                            description: Language that it is written in. Without it, any.
                            type: string
                            maxLength: 35
                          default:
                            description: Used when a subscription names no id. So is an entry with no id.
                            type: boolean
                          template:
                            description: The payload, with Handlebars in any text.
                            type: object
                            maxProperties: 32
                            x-kubernetes-preserve-unknown-fields: true
                          templateFile:
                            description: Name of an include whose Handlebars yields the payload as JSON, in place of `template`.
                            type: string
                            maxLength: 253
                          name:
                            description: A title, for people who read the file.
                            type: string
                            maxLength: 200
                          description:
                            description: A note, for people who read the file.
                            type: string
                            maxLength: 2000
                          hidden:
                            description: Accepted so that Poracle's entries can be pasted. It has no effect.
                            type: boolean
                    configMapRefs:
                      description: "ConfigMaps whose keys are files: DTS entries, `partials.json`, tables and text to include."
                      maxItems: 16
                      type: array
                      items:
                        type: object
                        required:
                          - name
                        properties:
                          name:
                            type: string
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            description: Name of the ConfigMap, in the same namespace.
                    partials:
                      description: Handlebars by name, for `{{> name}}`.
                      type: object
                      maxProperties: 256
                      additionalProperties:
                        type: string
                        maxLength: 65536
                    includes:
                      description: Text by file name, for `@include name`.
                      type: object
                      maxProperties: 256
                      additionalProperties:
                        type: string
                        maxLength: 65536
                    tables:
                      description: "Look-up tables by name: custom maps for `{{map 'name' key}}`, emoji and game data."
                      type: object
                      maxProperties: 64
                      additionalProperties:
                        type: object
                        maxProperties: 20000
                        x-kubernetes-preserve-unknown-fields: true
                    variables:
                      description: Further variables, each made by Handlebars from the others, such as `imgUrl` or `staticMap`.
                      type: object
                      maxProperties: 64
                      additionalProperties:
                        type: string
                        maxLength: 65536
                    language:
                      default: en
                      description: Language of the entries to prefer.
                      type: string
                      maxLength: 35
                    timeZone:
                      default: UTC
                      description: IANA time zone of the times that are written as text.
                      type: string
                      maxLength: 64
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
                sent:
                  type: integer
                  description: Deliveries that the far end accepted.
                pending:
                  type: integer
                  description: Deliveries that are waiting, over all destinations.
                failed:
                  type: integer
                  description: Deliveries that were given up on, and can be re-sent.
                destinations:
                  maxItems: 32
                  type: array
                  description: The state of each destination.
                  items:
                    type: object
                    required:
                      - name
                      - pending
                      - failed
                    properties:
                      name:
                        type: string
                        maxLength: 320
                        description: Its name, or its kind and where it leads.
                      pending:
                        type: integer
                        description: Messages waiting to be sent, and alerts waiting for a batch or for channels to exist.
                      failed:
                        type: integer
                        description: Messages that were given up on, and can be re-sent.
                      error:
                        description: Why it is being retried, or else why it last failed.
                        type: string
                        maxLength: 1024
                lastWarning:
                  description: What was last sent otherwise than this generation asks.
                  type: string
                  maxLength: 1024
                lastResend:
                  description: The last request to re-send.
                  type: object
                  required:
                    - token
                    - deliveries
                  properties:
                    token:
                      type: string
                      maxLength: 256
                      description: The value of the `belfry.dev/resend` annotation.
                    deliveries:
                      type: integer
                      description: How many it queued again.
