# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: channeltemplates.belfry.dev
spec:
  group: belfry.dev
  scope: Namespaced
  names:
    kind: ChannelTemplate
    listKind: ChannelTemplateList
    plural: channeltemplates
    singular: channeltemplate
    shortNames:
      - chtpl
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
        - name: Channels
          type: integer
          jsonPath: .status.channels
        - name: Threads
          type: integer
          jsonPath: .status.threads
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: The Discord category, channels, threads and picker that an AutocreateRule builds for each item.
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
              description: The desired state of the ChannelTemplate.
              type: object
              required:
                - channels
              properties:
                category:
                  description: The category that holds the channels. Without one they are at the top level.
                  type: object
                  required:
                    - categoryName
                  properties:
                    categoryName:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: Name of the category. One of that name is reused. Takes placeholders.
                    roles:
                      description: Permission overwrites of the category.
                      maxItems: 99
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
                            description: A role, in any letter case, or @everyone. A missing role is created. Takes placeholders.
                          view:
                            description: "View Channel: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          viewHistory:
                            description: "Read Message History: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          send:
                            description: "Send Messages: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          react:
                            description: "Add Reactions: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          pingEveryone:
                            description: "Mention Everyone: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          embedLinks:
                            description: "Embed Links: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          attachFiles:
                            description: "Attach Files: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          sendTTS:
                            description: "Send Text-to-Speech Messages: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          externalEmoji:
                            description: "Use External Emoji: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          externalStickers:
                            description: "Use External Stickers: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          createPublicThreads:
                            description: "Create Public Threads: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          createPrivateThreads:
                            description: "Create Private Threads: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          sendThreads:
                            description: "Send Messages in Threads: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          slashCommands:
                            description: "Use Application Commands: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          createInvite:
                            description: "Create Invite: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          connect:
                            description: "Connect: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          speak:
                            description: "Speak: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          autoMic:
                            description: "Use Voice Activity: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          stream:
                            description: "Video: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          vcActivities:
                            description: "Use Activities: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          prioritySpeaker:
                            description: "Priority Speaker: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          mute:
                            description: "Mute Members: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          deafen:
                            description: "Deafen Members: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          move:
                            description: "Move Members: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          channels:
                            description: "Manage Channels: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          messages:
                            description: "Manage Messages: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          roles:
                            description: "Manage Permissions: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          webhooks:
                            description: "Manage Webhooks: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          threads:
                            description: "Manage Threads: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          events:
                            description: "Manage Events: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                          pinMessages:
                            description: "Pin Messages: true allows, false denies, unset inherits."
                            nullable: true
                            type: boolean
                channels:
                  minItems: 1
                  maxItems: 50
                  type: array
                  description: The channels that each item gets.
                  items:
                    type: object
                    required:
                      - channelName
                    properties:
                      channelName:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: Name of the channel. Takes placeholders.
                      channelType:
                        description: A voice channel ignores topic, controlType, commands, threads and threadPicker.
                        type: string
                        enum:
                          - ""
                          - text
                          - voice
                      topic:
                        description: Topic of a text channel. Takes placeholders.
                        type: string
                        maxLength: 1024
                      controlType:
                        description: "How alerts reach the channel: posted by the bot, through a webhook, or, if empty, not at all."
                        type: string
                        enum:
                          - ""
                          - bot
                          - webhook
                      webhookName:
                        description: Name of a webhook target; the channel's name unless set. Takes placeholders.
                        type: string
                        maxLength: 200
                      roles:
                        description: Permission overwrites. Laid over the category's, unless they set view for @everyone.
                        maxItems: 99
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
                              description: A role, in any letter case, or @everyone. A missing role is created. Takes placeholders.
                            view:
                              description: "View Channel: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            viewHistory:
                              description: "Read Message History: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            send:
                              description: "Send Messages: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            react:
                              description: "Add Reactions: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            pingEveryone:
                              description: "Mention Everyone: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            embedLinks:
                              description: "Embed Links: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            attachFiles:
                              description: "Attach Files: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            sendTTS:
                              description: "Send Text-to-Speech Messages: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            externalEmoji:
                              description: "Use External Emoji: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            externalStickers:
                              description: "Use External Stickers: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            createPublicThreads:
                              description: "Create Public Threads: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            createPrivateThreads:
                              description: "Create Private Threads: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            sendThreads:
                              description: "Send Messages in Threads: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            slashCommands:
                              description: "Use Application Commands: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            createInvite:
                              description: "Create Invite: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            connect:
                              description: "Connect: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            speak:
                              description: "Speak: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            autoMic:
                              description: "Use Voice Activity: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            stream:
                              description: "Video: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            vcActivities:
                              description: "Use Activities: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            prioritySpeaker:
                              description: "Priority Speaker: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            mute:
                              description: "Mute Members: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            deafen:
                              description: "Deafen Members: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            move:
                              description: "Move Members: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            channels:
                              description: "Manage Channels: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            messages:
                              description: "Manage Messages: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            roles:
                              description: "Manage Permissions: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            webhooks:
                              description: "Manage Webhooks: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            threads:
                              description: "Manage Threads: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            events:
                              description: "Manage Events: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                            pinMessages:
                              description: "Pin Messages: true allows, false denies, unset inherits."
                              nullable: true
                              type: boolean
                      commands:
                        description: What the channel subscribes to, such as `area add {0}` and `track everything`.
                        maxItems: 100
                        type: array
                        items:
                          type: string
                          maxLength: 2000
                      threads:
                        description: Private threads under the channel.
                        maxItems: 1000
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
                              description: Name of the private thread. Takes placeholders.
                            buttonLabel:
                              description: Label of its picker button; the thread's name unless set.
                              type: string
                              maxLength: 200
                            buttonStyle:
                              description: "Colour of its picker button: blue, grey, green or red."
                              type: string
                              enum:
                                - ""
                                - primary
                                - secondary
                                - success
                                - danger
                            commands:
                              description: What the thread subscribes to. The thread's name is one further placeholder.
                              maxItems: 100
                              type: array
                              items:
                                type: string
                                maxLength: 2000
                      threadPicker:
                        description: A message with one button per thread, which joins that thread.
                        type: object
                        properties:
                          embedTitle:
                            description: Title above the buttons. Takes placeholders.
                            type: string
                            maxLength: 256
                          embedDescription:
                            description: Text above the buttons. Takes placeholders.
                            type: string
                            maxLength: 4096
                          pinned:
                            description: Pins the first picker message.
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
                channels:
                  type: integer
                  description: Channels per item.
                threads:
                  type: integer
                  description: Threads per item.
                params:
                  type: integer
                  description: How many arguments the placeholders call for.
