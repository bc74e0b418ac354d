# No rule names a job, so they hold however the processes are discovered. Streams are told apart by `name`.
groups:
  - name: treecast-processes
    rules:
      - alert: TreecastAbsent
        expr: absent(treecast_build_info)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'No Treecast process is being scraped.'
          runbook: docs/operations.md#treecastabsent

      - alert: TreecastStreamGone
        expr: >-
          max by (stream) (last_over_time(treecast_build_info[1d]))
          unless max by (stream) (treecast_build_info)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.stream }}: none of its processes is being scraped.'
          runbook: docs/operations.md#treecaststreamgone

      - alert: TreecastProcessDown
        expr: >-
          max by (stream, job, instance) (last_over_time(treecast_build_info[1d]))
          and on (job, instance) up == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }}: {{ $labels.instance }} does not answer.'
          runbook: docs/operations.md#treecastprocessdown

      - alert: TreecastRoleMissing
        expr: count by (stream) (treecast_build_info) unless count by (stream) (treecast_tasks{role="ingest"} > 0)
        for: 5m
        labels: { severity: critical, role: ingest }
        annotations:
          summary: '{{ $labels.stream }}: no process is working as ingest.'
          runbook: docs/operations.md#treecastrolemissing

      - alert: TreecastRoleMissing
        expr: count by (stream) (treecast_build_info) unless count by (stream) (treecast_tasks{role="worker"} > 0)
        for: 5m
        labels: { severity: critical, role: worker }
        annotations:
          summary: '{{ $labels.stream }}: no process is working as worker.'
          runbook: docs/operations.md#treecastrolemissing

      - alert: TreecastRoleMissing
        expr: count by (stream) (treecast_build_info) unless count by (stream) (treecast_tasks{role="coordinator"} > 0)
        for: 5m
        labels: { severity: critical, role: coordinator }
        annotations:
          summary: '{{ $labels.stream }}: no process is working as coordinator.'
          runbook: docs/operations.md#treecastrolemissing

      - alert: TreecastNotReady
        expr: treecast_ready == 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.stream }}: the {{ $labels.role }} at {{ $labels.instance }} is not ready.'
          runbook: docs/operations.md#treecastnotready

      - alert: TreecastTasksRestarting
        expr: sum by (stream, role) (increase(treecast_task_restarts_total[5m])) > 0
        for: 20m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }}: {{ $labels.role }} tasks keep failing and restoring.'
          runbook: docs/operations.md#treecasttasksrestarting

  - name: treecast-input
    rules:
      - alert: TreecastInputLagging
        expr: >-
          max by (stream, partition) (treecast_input_lag_records)
          > on (stream) group_left 60 * sum by (stream) (rate(treecast_input_records_total[5m]))
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }}: ingest is {{ $value }} offsets behind on partition {{ $labels.partition }}, which is over a minute of its work.'
          runbook: docs/operations.md#treecastinputlagging

      - alert: TreecastPartitionBehind
        expr: max by (stream, partition) (treecast_input_holds_watermark) == 1
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }}: partition {{ $labels.partition }} brings old rows, and keeps periods from closing.'
          runbook: docs/operations.md#treecastpartitionbehind

      - alert: TreecastSubtreeSilent
        expr: >-
          max by (stream, level, node) (treecast_silent_periods)
          and max by (stream, level, node) (treecast_silent_leaves_ratio) >= 0.01
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }}: {{ $labels.node }} (level {{ $labels.level }}) has sent nothing for {{ $value }} periods.'
          runbook: docs/operations.md#treecastsubtreesilent

      - alert: TreecastRowsRejected
        expr: >-
          sum by (stream) (increase(treecast_rows_rejected_total[1h]))
          > 0.01 * sum by (stream) (increase(treecast_rows_accepted_total[1h]))
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }}: {{ $value | humanize }} rows were rejected in an hour, over 1% of those accepted.'
          runbook: docs/operations.md#treecastrowsrejected

  - name: treecast-runs
    rules:
      - alert: TreecastRunOverdue
        expr: max by (stream) (treecast_open_run_age_seconds) > max by (stream) (treecast_run_deadline_seconds)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.stream }}: a run has been open for {{ $value | humanizeDuration }}.'
          runbook: docs/operations.md#treecastrunoverdue

      - alert: TreecastRunFailed
        expr: max by (stream) (treecast_run_failed) == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.stream }}: the last run could not be published.'
          runbook: docs/operations.md#treecastrunfailed

      - alert: TreecastForecastsStale
        expr: >-
          time() - max by (stream) (treecast_last_run_timestamp_seconds)
          > 1.5 * max by (stream) (treecast_period_seconds)
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.stream }}: the newest run is {{ $value | humanizeDuration }} old.'
          runbook: docs/operations.md#treecastforecastsstale

      - alert: TreecastOriginStale
        expr: >-
          time() - max by (stream) (treecast_origin_end_timestamp_seconds)
          > max by (stream) (treecast_origin_age_limit_seconds)
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.stream }}: forecasts start from a period that ended {{ $value | humanizeDuration }} ago.'
          runbook: docs/operations.md#treecastoriginstale

      - alert: TreecastGatewayBehind
        expr: treecast_gateway_run < on (stream) group_left max by (stream) (treecast_last_run offset 5m)
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }}: the gateway at {{ $labels.instance }} still serves run {{ $value }}.'
          runbook: docs/operations.md#treecastgatewaybehind

      - alert: TreecastGatewayErrors
        expr: >-
          sum by (stream) (rate(treecast_gateway_request_duration_seconds_count{status=~"5.."}[5m]))
          / sum by (stream) (rate(treecast_gateway_request_duration_seconds_count[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }}: {{ $value | humanizePercentage }} of API requests fail.'
          runbook: docs/operations.md#treecastgatewayerrors

  - name: treecast-quality
    rules:
      - alert: TreecastIncoherent
        expr: max by (stream) (treecast_run_coherence_error_ratio{method!="none"}) > 1e-6
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.stream }}: the newest run does not add up.'
          runbook: docs/operations.md#treecastincoherent

      - alert: TreecastManyFallbacks
        expr: max by (stream) (treecast_run_fallback_nodes) / max by (stream) (treecast_run_nodes) > 0.25
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }}: {{ $value | humanizePercentage }} of nodes use a fallback model.'
          runbook: docs/operations.md#treecastmanyfallbacks

      - alert: TreecastCoverageLow
        expr: >-
          max by (stream, level) (treecast_live_coverage_ratio)
          < max by (stream, level) (treecast_live_interval_ratio) - 0.2
          and max by (stream, level) (treecast_live_scored_points) >= 12
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.stream }}: intervals at level {{ $labels.level }} cover {{ $value | humanizePercentage }} of actuals.'
          runbook: docs/operations.md#treecastcoveragelow
