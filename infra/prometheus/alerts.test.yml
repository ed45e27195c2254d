# promtool test rules infra/prometheus/alerts.test.yml
# Each alert is quiet at first, and then fires for the troubled series alone.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'up{job="reweb",instance="a:9090"}', values: 1x9 0x20 }
      - { series: 'up{job="reweb",instance="b:9090"}', values: 1x30 }
      - { series: 'up{job="other",instance="c:9090"}', values: 0x30 }
    alert_rule_test:
      - { alertname: RewebProcessDown, eval_time: 12m }
      - alertname: RewebProcessDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, job: reweb, instance: "a:9090" }
            exp_annotations:
              summary: a:9090 does not answer scrapes
              runbook: docs/operating.md#rewebprocessdown

  - interval: 1m
    input_series:
      - { series: 'reweb_http_request_duration_seconds_count{service="stats",status="200"}', values: 0+100x30 }
      - { series: 'reweb_http_request_duration_seconds_count{service="stats",status="503"}', values: 0x9 20+20x20 }
      - { series: 'reweb_http_request_duration_seconds_count{service="feed",status="200"}', values: 0+100x30 }
      - { series: 'reweb_http_request_duration_seconds_count{service="feed",status="404"}', values: 0+100x30 }
      - { series: 'reweb_http_request_duration_seconds_count{service="feed",status="503"}', values: 0+1x30 }
    alert_rule_test:
      - { alertname: RewebRequestsFailing, eval_time: 12m }
      - alertname: RewebRequestsFailing
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: critical, service: stats }
            exp_annotations:
              summary: stats fails more than 5% of its requests
              runbook: docs/operating.md#rewebrequestsfailing

  - interval: 1m
    input_series:
      - { series: 'reweb_http_request_duration_seconds_bucket{service="feed",le="1"}', values: 0+100x9 990+90x20 }
      - { series: 'reweb_http_request_duration_seconds_bucket{service="feed",le="2.5"}', values: 0+100x30 }
      - { series: 'reweb_http_request_duration_seconds_bucket{service="feed",le="+Inf"}', values: 0+100x30 }
    alert_rule_test:
      - { alertname: RewebFeedsSlow, eval_time: 15m }
      - alertname: RewebFeedsSlow
        eval_time: 28m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: More than 1% of feeds take over a second
              runbook: docs/operating.md#rewebfeedsslow

  - interval: 1m
    input_series:
      - { series: 'reweb_event_backlog{service="ingest"}', values: 0+50x30 }
      - { series: 'reweb_event_backlog{service="stats"}', values: 0x14 9000x3 0x12 }
    alert_rule_test:
      - { alertname: RewebEventsStuck, eval_time: 8m }
      - alertname: RewebEventsStuck
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, service: ingest }
            exp_annotations:
              summary: ingest's events are not reaching the stream
              runbook: docs/operating.md#rewebeventsstuck

  - interval: 1m
    input_series:
      - { series: 'reweb_projection_lag_seconds{service="feed",source="ingest"}', values: 1x9 61+60x20 }
      - { series: 'reweb_projection_lag_seconds{service="feed",source="stats"}', values: 1x30 }
    alert_rule_test:
      - { alertname: RewebProjectionBehind, eval_time: 12m }
      - alertname: RewebProjectionBehind
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: critical, service: feed, source: ingest }
            exp_annotations:
              summary: feed is over a minute behind ingest
              runbook: docs/operating.md#rewebprojectionbehind

  - interval: 1m
    input_series:
      - { series: 'reweb_projection_stalled_seconds{service="ingest",source="identity"}', values: 0x9 60+60x20 }
      - { series: 'reweb_projection_stalled_seconds{service="feed",source="ingest"}', values: 1x30 }
    alert_rule_test:
      - { alertname: RewebProjectorStuck, eval_time: 9m }
      - alertname: RewebProjectorStuck
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: critical, service: ingest, source: identity }
            exp_annotations:
              summary: ingest has stopped applying identity's events
              runbook: docs/operating.md#rewebprojectorstuck

  - interval: 1m
    input_series:
      - { series: 'reweb_projection_lag_seconds{service="ingest",source="identity"}', values: 1x30 }
      - { series: 'reweb_projection_lag_seconds{service="feed",source="ingest"}', values: 1x30 }
      - { series: 'reweb_projection_lag_seconds{service="stats",source="ingest"}', values: 1x9 stale }
    alert_rule_test:
      - { alertname: RewebProjectorMissing, eval_time: 12m }
      - alertname: RewebProjectorMissing
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: critical, service: stats }
            exp_annotations:
              summary: No replica of stats applies events
              runbook: docs/operating.md#rewebprojectormissing

  - interval: 1m
    input_series:
      - { series: 'reweb_database_pool{service="feed",pool="requests",state="waiting"}', values: 0x9 8x20 }
      - { series: 'reweb_database_pool{service="stats",pool="requests",state="idle"}', values: 5x30 }
    alert_rule_test:
      - { alertname: RewebDatabasePoolFull, eval_time: 15m }
      - alertname: RewebDatabasePoolFull
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: warning, service: feed, pool: requests }
            exp_annotations:
              summary: Queries of feed wait for its requests pool
              runbook: docs/operating.md#rewebdatabasepoolfull

  - interval: 1m
    input_series:
      - { series: 'reweb_reports_open{service="ingest"}', values: 0x9 2x20 }
    alert_rule_test:
      - { alertname: RewebReportsOpen, eval_time: 9m }
      - alertname: RewebReportsOpen
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "Reports from visitors are waiting: 2"
              runbook: docs/operating.md#rewebreportsopen
