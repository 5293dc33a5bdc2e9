# promtool test rules infra/prometheus/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: lag that keeps growing fires once, however many services report it
    interval: 1m
    input_series:
      - series: undertone_consumer_lag{job="u", instance="a", stage="clean", lane="live"}
        values: 0+200x20
      - series: undertone_consumer_lag{job="u", instance="b", stage="clean", lane="live"}
        values: 0+200x20
    alert_rule_test:
      - { eval_time: 9m, alertname: UndertoneLagGrowing, exp_alerts: [] }
      - eval_time: 15m
        alertname: UndertoneLagGrowing
        exp_alerts:
          - exp_labels: { severity: warning, job: u, stage: clean, lane: live }
            exp_annotations:
              summary: clean has been falling behind for 10 minutes
              runbook: docs/operations.md#undertonelaggrowing

  - name: a shrinking backlog, a small one and a training replay are no growing lag
    interval: 1m
    input_series:
      - series: undertone_consumer_lag{job="u", instance="a", stage="clean", lane="live"}
        values: 90000-1000x20
      - series: undertone_consumer_lag{job="u", instance="a", stage="classify", lane="live"}
        values: 0+2x20
      - series: undertone_consumer_lag{job="u", instance="a", stage="clean", lane="training"}
        values: 0+50000x20
    alert_rule_test:
      - { eval_time: 15m, alertname: UndertoneLagGrowing, exp_alerts: [] }

  - name: a stage is stalled whether its members hang or are all dead
    interval: 1m
    input_series:
      - series: undertone_consumer_lag{job="u", instance="a", stage="clean", lane="live"}
        values: 40x20
      - series: undertone_records_total{job="u", stage="clean", lane="live", outcome="ok"}
        values: 0+100x5 500x15
      - series: undertone_consumer_lag{job="u", instance="a", stage="classify", lane="live"}
        values: 40x20
      - series: undertone_records_total{job="u", stage="classify", lane="live", outcome="ok"}
        values: 0+100x5 stale
    alert_rule_test:
      - { eval_time: 9m, alertname: UndertoneStageStalled, exp_alerts: [] }
      - eval_time: 15m
        alertname: UndertoneStageStalled
        exp_alerts:
          - exp_labels: { severity: critical, job: u, stage: clean, lane: live }
            exp_annotations:
              summary: clean has live posts waiting and is processing none
              runbook: docs/operations.md#undertonestagestalled
          - exp_labels: { severity: critical, job: u, stage: classify, lane: live }
            exp_annotations:
              summary: classify has live posts waiting and is processing none
              runbook: docs/operations.md#undertonestagestalled

  - name: a busy stage, an idle one and a builder that waits for its seals are not stalled
    interval: 1m
    input_series:
      - series: undertone_consumer_lag{job="u", instance="a", stage="clean", lane="live"}
        values: 40x20
      - series: undertone_records_total{job="u", stage="clean", lane="live", outcome="ok"}
        values: 0+100x20
      - series: undertone_consumer_lag{job="u", instance="a", stage="classify", lane="live"}
        values: 0x20
      - series: undertone_records_total{job="u", stage="classify", lane="live", outcome="ok"}
        values: 500x20
      - series: undertone_consumer_lag{job="u", instance="a", stage="lsh-index", lane="training"}
        values: 40x20
      - series: undertone_group_members{job="u", stage="lsh-index", lane="training"}
        values: 1x20
    alert_rule_test:
      - { eval_time: 15m, alertname: UndertoneStageStalled, exp_alerts: [] }

  - name: a corpus with no builder is stalled
    interval: 1m
    input_series:
      - series: undertone_consumer_lag{job="u", instance="a", stage="lsh-index", lane="training"}
        values: 40x20
      - series: undertone_group_members{job="u", stage="lsh-index", lane="training"}
        values: 0x20
    alert_rule_test:
      - eval_time: 15m
        alertname: UndertoneStageStalled
        exp_alerts:
          - exp_labels: { severity: critical, job: u, stage: lsh-index, lane: training }
            exp_annotations:
              summary: lsh-index has training posts waiting and is processing none
              runbook: docs/operations.md#undertonestagestalled

  - name: a classifier may take a minute to load its model, but no longer
    interval: 1m
    input_series:
      - series: undertone_model_loaded{job="u", instance="a"}
        values: 0 0 1x10
      - series: undertone_model_loaded{job="u", instance="b"}
        values: 0x10
    alert_rule_test:
      - { eval_time: 1m, alertname: UndertoneNoModel, exp_alerts: [] }
      - eval_time: 5m
        alertname: UndertoneNoModel
        exp_alerts:
          - exp_labels: { severity: critical, job: u, instance: b }
            exp_annotations:
              summary: The classifier at b has no model
              runbook: docs/operations.md#undertonenomodel

  - name: classifiers differ until the last one has swapped
    interval: 1m
    input_series:
      - series: undertone_model_info{job="u", instance="a", model="new"}
        values: 1x20
      - series: undertone_model_info{job="u", instance="b", model="old"}
        values: 1x10 stale
      - series: undertone_model_info{job="u", instance="b", model="new"}
        values: _x11 1x9
    alert_rule_test:
      - { eval_time: 4m, alertname: UndertoneModelsDiffer, exp_alerts: [] }
      - eval_time: 8m
        alertname: UndertoneModelsDiffer
        exp_alerts:
          - exp_labels: { severity: warning, job: u }
            exp_annotations:
              summary: Classifiers are serving 2 different models
              runbook: docs/operations.md#undertonemodelsdiffer
      - { eval_time: 12m, alertname: UndertoneModelsDiffer, exp_alerts: [] }

  - name: a burst of dead letters fires, and then clears
    interval: 1m
    input_series:
      - series: undertone_records_total{job="u", stage="clean", lane="live", outcome="ok"}
        values: 0+1000x30
      - series: undertone_records_total{job="u", stage="clean", lane="live", outcome="dead_letter"}
        values: 0x10 500x20
    alert_rule_test:
      - { eval_time: 10m, alertname: UndertoneDeadLettersRising, exp_alerts: [] }
      - eval_time: 13m
        alertname: UndertoneDeadLettersRising
        exp_alerts:
          - exp_labels: { severity: warning, job: u, stage: clean }
            exp_annotations:
              summary: clean is sending more than 1 record in 1,000 to the dead letters
              runbook: docs/operations.md#undertonedeadlettersrising
      - { eval_time: 25m, alertname: UndertoneDeadLettersRising, exp_alerts: [] }

  - name: a few dead letters, or a tiny share of a busy stage, do not fire
    interval: 1m
    input_series:
      - series: undertone_records_total{job="u", stage="clean", lane="live", outcome="ok"}
        values: 0+100000x20
      - series: undertone_records_total{job="u", stage="clean", lane="live", outcome="dead_letter"}
        values: 0+5x20
      - series: undertone_records_total{job="u", stage="featurize", lane="live", outcome="dead_letter"}
        values: 0x10 3x10
    alert_rule_test:
      - { eval_time: 15m, alertname: UndertoneDeadLettersRising, exp_alerts: [] }

  - name: records lost to retention fire, also where the first scrape already has them, and then clear
    interval: 1m
    input_series:
      - series: undertone_expired_records_total{job="u", instance="a", stage="clean", lane="live"}
        values: _x40 500x50
      - series: undertone_expired_records_total{job="u", instance="b", stage="classify", lane="live"}
        values: 0x40 7x50
      - series: undertone_expired_records_total{job="u", instance="c", stage="featurize", lane="live"}
        values: 0x90
    alert_rule_test:
      - { eval_time: 35m, alertname: UndertoneRecordsExpired, exp_alerts: [] }
      - eval_time: 45m
        alertname: UndertoneRecordsExpired
        exp_alerts:
          - exp_labels: { severity: critical, job: u, stage: clean, lane: live }
            exp_annotations:
              summary: Retention removed live records before clean had read them
              runbook: docs/operations.md#undertonerecordsexpired
          - exp_labels: { severity: critical, job: u, stage: classify, lane: live }
            exp_annotations:
              summary: Retention removed live records before classify had read them
              runbook: docs/operations.md#undertonerecordsexpired
      - { eval_time: 80m, alertname: UndertoneRecordsExpired, exp_alerts: [] }

  - name: a cut log fires though the first scrape has it, and so do many failed commits, but not one
    interval: 1m
    input_series:
      - series: undertone_kafka_incidents_total{job="u", service="clean", kind="log-truncated"}
        values: _x40 1x50
      - series: undertone_kafka_incidents_total{job="u", service="clean", kind="commit-failed"}
        values: 0x40 1x50
      - series: undertone_kafka_incidents_total{job="u", service="classify", kind="commit-failed"}
        values: 0x40 9x50
      - series: undertone_kafka_incidents_total{job="u", service="clean", kind="sign-in-delayed"}
        values: 0x40 20x50
    alert_rule_test:
      - { eval_time: 35m, alertname: UndertoneKafkaIncident, exp_alerts: [] }
      - eval_time: 45m
        alertname: UndertoneKafkaIncident
        exp_alerts:
          - exp_labels: { severity: critical, job: u, service: clean, kind: log-truncated }
            exp_annotations:
              summary: clean met log-truncated, so records may be missing or repeated
              runbook: docs/operations.md#undertonekafkaincident
          - exp_labels: { severity: critical, job: u, service: classify, kind: commit-failed }
            exp_annotations:
              summary: classify met commit-failed, so records may be missing or repeated
              runbook: docs/operations.md#undertonekafkaincident
      - { eval_time: 80m, alertname: UndertoneKafkaIncident, exp_alerts: [] }

  - name: lasting throttling fires, and slight throttling does not
    interval: 1m
    input_series:
      - series: undertone_kafka_throttled_seconds_total{job="u", service="clean"}
        values: 0+50x20
      - series: undertone_kafka_throttled_seconds_total{job="u", service="classify"}
        values: 0+2x20
    alert_rule_test:
      - { eval_time: 9m, alertname: UndertoneThrottled, exp_alerts: [] }
      - eval_time: 15m
        alertname: UndertoneThrottled
        exp_alerts:
          - exp_labels: { severity: warning, job: u, service: clean }
            exp_annotations:
              summary: A broker's quota pauses clean for over a quarter of the time
              runbook: docs/operations.md#undertonethrottled

  - name: trends is stalled only where it has run
    interval: 1m
    input_series:
      - series: undertone_consumer_lag{job="never", stage="trends", lane="trends"}
        values: 1000+1000x20
      - series: undertone_group_members{job="never", stage="trends", lane="trends"}
        values: 0x20
      - series: undertone_consumer_lag{job="u", stage="trends", lane="trends"}
        values: 5x20
      - series: undertone_group_members{job="u", stage="trends", lane="trends"}
        values: 1x9 0x10
    alert_rule_test:
      - { eval_time: 9m, alertname: UndertoneStageStalled, exp_alerts: [] }
      - eval_time: 18m
        alertname: UndertoneStageStalled
        exp_alerts:
          - exp_labels: { severity: critical, job: u, stage: trends, lane: trends }
            exp_annotations:
              summary: trends has trends posts waiting and is processing none
              runbook: docs/operations.md#undertonestagestalled

  - name: an export is stalled only while it runs
    interval: 1m
    input_series:
      - series: undertone_consumer_lag{job="u", stage="export", lane="export"}
        values: 1000+1000x20
      - series: undertone_group_members{job="u", stage="export", lane="export"}
        values: 0x9 1x10
    alert_rule_test:
      - { eval_time: 9m, alertname: UndertoneStageStalled, exp_alerts: [] }
      - eval_time: 18m
        alertname: UndertoneStageStalled
        exp_alerts:
          - exp_labels: { severity: critical, job: u, stage: export, lane: export }
            exp_annotations:
              summary: export has export posts waiting and is processing none
              runbook: docs/operations.md#undertonestagestalled

  - name: a fall in accuracy on reviews fires, and noise does not
    interval: 1m
    input_series:
      - series: undertone_review_window_size{job="u", window="recent"}
        values: 100x30
      - series: undertone_review_window_size{job="u", window="earlier"}
        values: 400x30
      - series: undertone_review_accuracy{job="u", window="earlier"}
        values: 0.78x30
      - series: undertone_review_accuracy{job="u", window="recent"}
        values: 0.7x14 0.6x15
    alert_rule_test:
      - { eval_time: 14m, alertname: UndertoneAccuracyFell, exp_alerts: [] }
      - eval_time: 25m
        alertname: UndertoneAccuracyFell
        exp_alerts:
          - exp_labels: { severity: warning, job: u }
            exp_annotations:
              summary: Accuracy on the latest reviews has fallen
              runbook: docs/feedback.md#undertoneaccuracyfell

  - name: silence from every service fires
    interval: 1m
    input_series:
      - series: undertone_consumer_lag{job="u", instance="a", stage="clean", lane="live"}
        values: 0x10 stale
    alert_rule_test:
      - { eval_time: 10m, alertname: UndertoneMetricsMissing, exp_alerts: [] }
      - eval_time: 20m
        alertname: UndertoneMetricsMissing
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No service is reporting consumer lag
              runbook: docs/operations.md#undertonemetricsmissing
