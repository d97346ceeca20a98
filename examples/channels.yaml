# What each team gets: a role, a private channel for urgent alerts, and a thread for the morning digest.
apiVersion: belfry.dev/v1alpha1
kind: ChannelTemplate
metadata:
  name: team
spec:
  category:
    categoryName: Teams
    roles:
      - { name: '@everyone', view: false }
  channels:
    - channelName: '{0}-alerts'
      topic: 'Certificates, domains and DNS of {0}'
      controlType: bot
      roles:
        - { name: '@everyone', view: false }
        - { name: '{0}', view: true }
      commands: ['area add {0}', 'track everything severity:high']
      threads:
        - name: '{0}-digest'
          buttonLabel: Digest
          commands: ['area add {0}', 'track everything summary']
      threadPicker:
        embedTitle: 'More for {0}'
        pinned: true
---
apiVersion: belfry.dev/v1alpha1
kind: AutocreateRule
metadata:
  name: teams
spec:
  # Your server's id, in quotes.
  guild: '123456789012345678'
  tokenRef: { name: discord, key: token }
  templateRef: { name: team }
  source:
    items:
      - name: payments
      - name: search
  params: ['{{name}}']
