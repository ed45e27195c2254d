# Each alert has a runbook entry in docs/operating.md. The rules expect one reweb, scraped as the job "reweb".
groups:
  - name: reweb
    rules:
      - alert: RewebProcessDown
        expr: up{job="reweb"} == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes"
          runbook: docs/operating.md#rewebprocessdown

      - alert: RewebRequestsFailing
        expr: |
          sum by (service) (rate(reweb_http_request_duration_seconds_count{status=~"5.."}[5m]))
            / sum by (service) (rate(reweb_http_request_duration_seconds_count[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.service }} fails more than 5% of its requests"
          runbook: docs/operating.md#rewebrequestsfailing

      - alert: RewebFeedsSlow
        expr: |
          histogram_quantile(0.99, sum by (le) (rate(reweb_http_request_duration_seconds_bucket{service="feed"}[5m]))) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: More than 1% of feeds take over a second
          runbook: docs/operating.md#rewebfeedsslow

      - alert: RewebEventsStuck
        expr: max by (service) (min_over_time(reweb_event_backlog[5m])) > 100
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }}'s events are not reaching the stream"
          runbook: docs/operating.md#rewebeventsstuck

      - alert: RewebProjectionBehind
        expr: max by (service, source) (reweb_projection_lag_seconds) > 60
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.service }} is over a minute behind {{ $labels.source }}"
          runbook: docs/operating.md#rewebprojectionbehind

      - alert: RewebProjectorStuck
        expr: max by (service, source) (reweb_projection_stalled_seconds) > 30
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.service }} has stopped applying {{ $labels.source }}'s events"
          runbook: docs/operating.md#rewebprojectorstuck

      - alert: RewebProjectorMissing
        expr: |
          absent(reweb_projection_lag_seconds{service="ingest"})
            or absent(reweb_projection_lag_seconds{service="feed"})
            or absent(reweb_projection_lag_seconds{service="stats"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "No replica of {{ $labels.service }} applies events"
          runbook: docs/operating.md#rewebprojectormissing

      - alert: RewebDatabasePoolFull
        expr: max by (service, pool) (reweb_database_pool{state="waiting"}) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Queries of {{ $labels.service }} wait for its {{ $labels.pool }} pool"
          runbook: docs/operating.md#rewebdatabasepoolfull

      - alert: RewebReportsOpen
        expr: max(reweb_reports_open) > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "Reports from visitors are waiting: {{ $value }}"
          runbook: docs/operating.md#rewebreportsopen
