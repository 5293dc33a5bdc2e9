# Each alert has a heading of its name in docs/operations.md. One Prometheus job is taken to be one pipeline.
groups:
  - name: undertone
    rules:
      # Every service reports every group, so these outlive the group's own members.
      - record: stage:undertone_consumer_lag:max
        expr: max by (job, stage, lane) (undertone_consumer_lag)
      - record: stage:undertone_group_members:max
        expr: max by (job, stage, lane) (undertone_group_members)

      # A training replay is meant to outrun the stages, so only live posts count.
      - alert: UndertoneLagGrowing
        expr: stage:undertone_consumer_lag:max{lane="live"} > 100 and deriv(stage:undertone_consumer_lag:max[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.stage }} has been falling behind for 10 minutes"
          runbook: docs/operations.md#undertonelaggrowing

      # lsh-index commits only once it has published, so it has lag at rest: it is stalled only when nobody runs it.
      # trends is optional, so it is stalled only when it has lost its members.
      # An export that cron runs has no members between its runs, so it is stalled only while it runs.
      - alert: UndertoneStageStalled
        expr: |
          (
            stage:undertone_consumer_lag:max{stage!~"lsh-index|trends"} > 0
            unless sum by (job, stage, lane) (rate(undertone_records_total[2m])) > 0
            unless stage:undertone_group_members:max{stage="export"} == 0
          )
          or (stage:undertone_consumer_lag:max{stage="lsh-index"} > 0 and stage:undertone_group_members:max == 0)
          or (
            stage:undertone_consumer_lag:max{stage="trends"} > 0
            and stage:undertone_group_members:max == 0
            and max_over_time(stage:undertone_group_members:max[1d]) > 0
          )
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.stage }} has {{ $labels.lane }} posts waiting and is processing none"
          runbook: docs/operations.md#undertonestagestalled

      # A stage finds the gap as it starts, often before its counter is first scraped, and increase() cannot see that.
      - alert: UndertoneRecordsExpired
        expr: |
          sum by (job, stage, lane) (
            increase(undertone_expired_records_total[30m]) > 0
            or (undertone_expired_records_total > 0 unless last_over_time(undertone_expired_records_total[5m] offset 25m))
          )
        labels: { severity: critical }
        annotations:
          summary: "Retention removed {{ $labels.lane }} records before {{ $labels.stage }} had read them"
          runbook: docs/operations.md#undertonerecordsexpired

      # These too can be met before the first scrape.
      - alert: UndertoneKafkaIncident
        expr: |
          sum by (job, service, kind) (
            increase(undertone_kafka_incidents_total{kind=~"log-truncated|topic-replaced|stale-write"}[30m]) > 0
            or (
              undertone_kafka_incidents_total{kind=~"log-truncated|topic-replaced|stale-write"} > 0
              unless last_over_time(undertone_kafka_incidents_total[5m] offset 25m)
            )
            or increase(undertone_kafka_incidents_total{kind="commit-failed"}[30m]) > 5
          )
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.service }} met {{ $labels.kind }}, so records may be missing or repeated"
          runbook: docs/operations.md#undertonekafkaincident

      - alert: UndertoneThrottled
        expr: max by (job, service) (rate(undertone_kafka_throttled_seconds_total[5m])) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "A broker's quota pauses {{ $labels.service }} for over a quarter of the time"
          runbook: docs/operations.md#undertonethrottled

      - alert: UndertoneNoModel
        expr: min by (job, instance) (undertone_model_loaded) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The classifier at {{ $labels.instance }} has no model"
          runbook: docs/operations.md#undertonenomodel

      - alert: UndertoneModelsDiffer
        expr: count by (job) (count by (job, model) (undertone_model_info == 1)) > 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Classifiers are serving {{ $value }} different models"
          runbook: docs/operations.md#undertonemodelsdiffer

      - alert: UndertoneDeadLettersRising
        expr: |
          sum by (job, stage) (increase(undertone_records_total{outcome="dead_letter"}[10m])) > 10
          and
          sum by (job, stage) (increase(undertone_records_total{outcome="dead_letter"}[10m]))
            > 0.001 * sum by (job, stage) (increase(undertone_records_total[10m]))
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.stage }} is sending more than 1 record in 1,000 to the dead letters"
          runbook: docs/operations.md#undertonedeadlettersrising

      # The latest 100 reviews against the 400 before them, by more than three standard errors.
      - alert: UndertoneAccuracyFell
        expr: |
          max by (job) (undertone_review_accuracy{window="earlier"}) - max by (job) (undertone_review_accuracy{window="recent"})
            > 3 * sqrt(
              sum by (job) (1 / max by (job, window) (undertone_review_window_size))
              * avg by (job) (undertone_review_accuracy) * (1 - avg by (job) (undertone_review_accuracy))
            )
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Accuracy on the latest reviews has fallen
          runbook: docs/feedback.md#undertoneaccuracyfell

      # With every service gone, none of the rules above has anything to look at.
      - alert: UndertoneMetricsMissing
        expr: absent(undertone_consumer_lag)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No service is reporting consumer lag
          runbook: docs/operations.md#undertonemetricsmissing
