# promtool test rules deploy/prometheus/alerts.test.yml
# Each case has a stream `bad` that must fire, and streams that come close and must not.
rule_files: [alerts.yml]
tests:
  - name: every process vanishes
    interval: 1m
    input_series:
      - { series: 'treecast_build_info{stream="bad"}', values: 1x10 stale }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastAbsent", alertstate="firing"})
        eval_time: 14m
        exp_samples: []
      - expr: count by (stream) (ALERTS{alertname="TreecastAbsent", alertstate="firing"})
        eval_time: 20m
        exp_samples: [{ labels: '{}', value: 1 }]

  - name: one of two streams vanishes
    interval: 1m
    input_series:
      - { series: 'treecast_build_info{stream="bad"}', values: 1x5 stale }
      - { series: 'treecast_build_info{stream="rolled", instance="a"}', values: 1x5 stale }
      - { series: 'treecast_build_info{stream="rolled", instance="b"}', values: _x6 1x10 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastStreamGone", alertstate="firing"})
        eval_time: 15m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: one process stays down, one restarts, and another program is down
    interval: 1m
    input_series:
      - { series: 'treecast_build_info{stream="bad", job="t", instance="a"}', values: 1x3 stale }
      - { series: 'up{job="t", instance="a"}', values: 1x3 0x20 }
      - { series: 'treecast_build_info{stream="restarted", job="t", instance="b"}', values: 1x7 stale _ 1x20 }
      - { series: 'up{job="t", instance="b"}', values: 1x7 0 0 1x20 }
      - { series: 'up{job="other", instance="c"}', values: 0x20 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastProcessDown", alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: a role is absent or only stands by
    interval: 1m
    input_series:
      - { series: 'treecast_build_info{stream="bad"}', values: 1x10 }
      - { series: 'treecast_tasks{stream="bad", role="coordinator"}', values: 0x10 }
      - { series: 'treecast_build_info{stream="good"}', values: 1x10 }
      - { series: 'treecast_tasks{stream="good", role="ingest", instance="a"}', values: 4x10 }
      - { series: 'treecast_tasks{stream="good", role="worker", instance="a"}', values: 8x10 }
      - { series: 'treecast_tasks{stream="good", role="coordinator", instance="a"}', values: 1x10 }
      - { series: 'treecast_tasks{stream="good", role="coordinator", instance="b"}', values: 0x10 }
    promql_expr_test:
      - expr: count by (stream, role) (ALERTS{alertname="TreecastRoleMissing", alertstate="firing"})
        eval_time: 6m
        exp_samples:
          [
            { labels: '{stream="bad", role="ingest"}', value: 1 },
            { labels: '{stream="bad", role="worker"}', value: 1 },
            { labels: '{stream="bad", role="coordinator"}', value: 1 },
          ]

  - name: not ready for longer than a restore takes
    interval: 1m
    input_series:
      - { series: 'treecast_ready{stream="bad"}', values: 0x20 }
      - { series: 'treecast_ready{stream="restoring"}', values: 1x4 0x6 1x10 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastNotReady", alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: tasks that keep restarting, against one burst
    interval: 1m
    input_series:
      - { series: 'treecast_task_restarts_total{stream="bad"}', values: 0+1x30 }
      - { series: 'treecast_task_restarts_total{stream="rebalanced"}', values: 0x20 8x10 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastTasksRestarting", alertstate="firing"})
        eval_time: 24m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: lag is judged against the pace of ingest
    interval: 1m
    input_series:
      - { series: 'treecast_input_lag_records{stream="bad"}', values: 2x30 }
      - { series: 'treecast_input_records_total{stream="bad"}', values: 9x30 }
      - { series: 'treecast_input_lag_records{stream="busy"}', values: 5000x30 }
      - { series: 'treecast_input_records_total{stream="busy"}', values: 0+600000x30 }
      - { series: 'treecast_input_lag_records{stream="quiet"}', values: 0x30 }
      - { series: 'treecast_input_records_total{stream="quiet"}', values: 9x30 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastInputLagging", alertstate="firing"})
        eval_time: 20m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: a partition that replays old days, against one that is late for a moment
    interval: 1m
    input_series:
      - { series: 'treecast_input_holds_watermark{stream="bad", partition="0"}', values: 0x40 }
      - { series: 'treecast_input_holds_watermark{stream="bad", partition="2"}', values: 1x40 }
      - { series: 'treecast_input_holds_watermark{stream="late", partition="0"}', values: 0x25 1x15 }
    promql_expr_test:
      - expr: count by (stream, partition) (ALERTS{alertname="TreecastPartitionBehind", alertstate="firing"})
        eval_time: 35m
        exp_samples: [{ labels: '{stream="bad", partition="2"}', value: 1 }]

  - name: a silent region, against one item among thousands
    interval: 1m
    input_series:
      - { series: 'treecast_silent_periods{stream="bad", level="Region", node="North"}', values: 3x10 }
      - { series: 'treecast_silent_leaves_ratio{stream="bad", level="Region", node="North"}', values: 0.25x10 }
      - { series: 'treecast_silent_periods{stream="large", level="Item", node="tea"}', values: 9x10 }
      - { series: 'treecast_silent_leaves_ratio{stream="large", level="Item", node="tea"}', values: 0.0001x10 }
    promql_expr_test:
      - expr: count by (stream, node) (ALERTS{alertname="TreecastSubtreeSilent", alertstate="firing"})
        eval_time: 6m
        exp_samples: [{ labels: '{stream="bad", node="North"}', value: 1 }]

  - name: every row rejected, against one in a thousand
    interval: 1m
    input_series:
      - { series: 'treecast_rows_rejected_total{stream="bad"}', values: 0x2 50x20 }
      - { series: 'treecast_rows_accepted_total{stream="bad"}', values: 0x22 }
      - { series: 'treecast_rows_rejected_total{stream="good"}', values: 0+1x22 }
      - { series: 'treecast_rows_accepted_total{stream="good"}', values: 0+1000x22 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastRowsRejected", alertstate="firing"})
        eval_time: 15m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: a run is judged against its own deadline
    interval: 1m
    input_series:
      - { series: 'treecast_open_run_age_seconds{stream="bad"}', values: 0+60x10 }
      - { series: 'treecast_run_deadline_seconds{stream="bad"}', values: 300x10 }
      - { series: 'treecast_open_run_age_seconds{stream="large"}', values: 0+60x10 }
      - { series: 'treecast_run_deadline_seconds{stream="large"}', values: 1800x10 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastRunOverdue", alertstate="firing"})
        eval_time: 5m
        exp_samples: []
      - expr: count by (stream) (ALERTS{alertname="TreecastRunOverdue", alertstate="firing"})
        eval_time: 8m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: a failure fires until a run succeeds, through a change of coordinator
    interval: 1m
    input_series:
      - { series: 'treecast_run_failed{stream="bad", instance="a"}', values: 1x4 stale }
      - { series: 'treecast_run_failed{stream="bad", instance="b"}', values: _x5 1x10 }
      - { series: 'treecast_run_failed{stream="mended"}', values: 1 1 0x10 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastRunFailed", alertstate="firing"})
        eval_time: 5m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: age is judged against the period
    interval: 1m
    input_series:
      - { series: 'treecast_last_run_timestamp_seconds{stream="bad"}', values: 0x110 }
      - { series: 'treecast_period_seconds{stream="bad"}', values: 3600x110 }
      - { series: 'treecast_last_run_timestamp_seconds{stream="daily"}', values: 0x110 }
      - { series: 'treecast_period_seconds{stream="daily"}', values: 86400x110 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastForecastsStale", alertstate="firing"})
        eval_time: 95m
        exp_samples: []
      - expr: count by (stream) (ALERTS{alertname="TreecastForecastsStale", alertstate="firing"})
        eval_time: 105m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: an old origin, however often it is revised
    interval: 1m
    input_series:
      - { series: 'treecast_origin_end_timestamp_seconds{stream="bad"}', values: -1036800x20 }
      - { series: 'treecast_origin_age_limit_seconds{stream="bad"}', values: 259200x20 }
      - { series: 'treecast_origin_end_timestamp_seconds{stream="monthly"}', values: -1036800x20 }
      - { series: 'treecast_origin_age_limit_seconds{stream="monthly"}', values: 7889238x20 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastOriginStale", alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: a gateway that is stuck, against one that is always a run behind
    interval: 1m
    input_series:
      - { series: 'treecast_last_run{stream="bad"}', values: 1 2x20 }
      - { series: 'treecast_gateway_run{stream="bad", instance="a"}', values: 1x20 }
      - { series: 'treecast_last_run{stream="busy"}', values: 2+1x20 }
      - { series: 'treecast_gateway_run{stream="busy", instance="b"}', values: 1+1x20 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastGatewayBehind", alertstate="firing"})
        eval_time: 15m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: the gateway's failures, but not its clients'
    interval: 1m
    input_series:
      - { series: 'treecast_gateway_request_duration_seconds_count{stream="bad", status="200"}', values: 0+9x20 }
      - { series: 'treecast_gateway_request_duration_seconds_count{stream="bad", status="503"}', values: 0+1x20 }
      - { series: 'treecast_gateway_request_duration_seconds_count{stream="misused", status="401"}', values: 0+9x20 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastGatewayErrors", alertstate="firing"})
        eval_time: 15m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: incoherence, unless reconciling is off
    interval: 1m
    input_series:
      - { series: 'treecast_run_coherence_error_ratio{stream="bad", method="ols"}', values: 0.001x5 }
      - { series: 'treecast_run_coherence_error_ratio{stream="good", method="ols"}', values: 1e-15x5 }
      - { series: 'treecast_run_coherence_error_ratio{stream="off", method="none"}', values: 0.1x5 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastIncoherent", alertstate="firing"})
        eval_time: 3m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: fallbacks as a share of nodes
    interval: 1m
    input_series:
      - { series: 'treecast_run_fallback_nodes{stream="bad"}', values: 30x20 }
      - { series: 'treecast_run_nodes{stream="bad"}', values: 100x20 }
      - { series: 'treecast_run_fallback_nodes{stream="large"}', values: 300x20 }
      - { series: 'treecast_run_nodes{stream="large"}', values: 10000x20 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastManyFallbacks", alertstate="firing"})
        eval_time: 16m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]

  - name: coverage against its claim, once there are enough actuals
    interval: 1m
    input_series:
      - { series: 'treecast_live_coverage_ratio{stream="bad", level="State"}', values: 0.7x20 }
      - { series: 'treecast_live_interval_ratio{stream="bad", level="State"}', values: 0.95x20 }
      - { series: 'treecast_live_scored_points{stream="bad", level="State"}', values: 40x20 }
      - { series: 'treecast_live_coverage_ratio{stream="narrow", level="State"}', values: 0.7x20 }
      - { series: 'treecast_live_interval_ratio{stream="narrow", level="State"}', values: 0.8x20 }
      - { series: 'treecast_live_scored_points{stream="narrow", level="State"}', values: 40x20 }
      - { series: 'treecast_live_coverage_ratio{stream="new", level="State"}', values: 0x20 }
      - { series: 'treecast_live_interval_ratio{stream="new", level="State"}', values: 0.95x20 }
      - { series: 'treecast_live_scored_points{stream="new", level="State"}', values: 2x20 }
    promql_expr_test:
      - expr: count by (stream) (ALERTS{alertname="TreecastCoverageLow", alertstate="firing"})
        eval_time: 16m
        exp_samples: [{ labels: '{stream="bad"}', value: 1 }]
    alert_rule_test:
      - alertname: TreecastCoverageLow
        eval_time: 16m
        exp_alerts:
          - exp_labels: { stream: bad, level: State, severity: warning }
            exp_annotations:
              summary: 'bad: intervals at level State cover 70% of actuals.'
              runbook: docs/operations.md#treecastcoveragelow
