apiVersion: belfry.dev/v1alpha1
kind: SummarySchedule
metadata:
  name: mornings
spec:
  times: ['weekday07:30', 'weekend9']
  timeZone: Europe/Brussels
