# Run with: promtool test rules irdb-alerts.test.yml
#
# Each check names all the alerts that fire at its time, so any other must be quiet. Samples are a minute apart.
rule_files:
  - irdb-alerts.yml

tests:
  - name: all is well
    interval: 1m
    input_series:
      - {series: 'up{job="irdb", instance="a"}', values: 1x180}
      - {series: 'up{job="node", instance="a"}', values: 0x180}
      - {series: 'irdb_log_entries_lost_total{job="irdb", instance="a"}', values: 7x180}
      - {series: 'irdb_panics_total{job="irdb", instance="a"}', values: 2x150 0x30}
      - {series: 'irdb_tls_expiry_timestamp_seconds{job="irdb", instance="a"}', values: 2592000x180}
      - {series: 'irdb_dnsbl_queries_total{job="irdb", instance="a", zone="bl", result="listed"}', values: 0+9x180}
      - {series: 'irdb_job_overdue{job="irdb", instance="a", name="cleanup-audit"}', values: 0x180}
      - {series: 'irdb_host_state{job="irdb", instance="a", name="web", state="in_step"}', values: 1x180}
      - {series: 'irdb_reporter_held{job="irdb", instance="a", name="web"}', values: 0x180}
      - {series: 'irdb_feed_state{job="irdb", instance="a", id="1", state="fresh"}', values: 1x180}
      - {series: 'irdb_feed_state{job="irdb", instance="a", id="2", state="failing"}', values: 1x180}
    promql_expr_test:
      - {expr: &firing 'sum without (alertstate) (ALERTS{alertstate="firing"})', eval_time: 3h, exp_samples: []}

  - name: one replica goes down, and then the other, while a second installation stays up
    interval: 1m
    input_series:
      - {series: 'up{job="irdb", instance="a"}', values: 0x30}
      - {series: 'up{job="irdb", instance="b"}', values: 1x9 0x20}
      - {series: 'up{job="irdb-staging", instance="c"}', values: 1x30}
    promql_expr_test:
      - {expr: *firing, eval_time: 4m, exp_samples: []}
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="IRDBReplicaDown", severity="warning", job="irdb", instance="a"}', value: 1}
      - {expr: *firing, eval_time: 11m, exp_samples: []}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="IRDBDown", severity="critical", job="irdb"}', value: 1}

  - name: no target is left
    interval: 1m
    input_series:
      - {series: 'up{job="node", instance="a"}', values: 1x10}
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="IRDBDown", severity="critical"}', value: 1}

  - name: both replicas lose the database, and later doubt the clock
    interval: 1m
    input_series:
      - &up {series: 'up{job="irdb", instance="a"}', values: 1x300}
      - {series: 'irdb_problem{job="irdb", instance="a", code="database_away"}', values: 1x4 stale}
      - {series: 'irdb_problem{job="irdb", instance="b", code="database_away"}', values: 1x4 stale}
      - {series: 'irdb_problem{job="irdb", instance="a", code="clock_jumped"}', values: _x10 1x10}
      - {series: 'irdb_problem{job="irdb", instance="b", code="clock_jumped"}', values: _x10 1x10}
    promql_expr_test:
      - {expr: *firing, eval_time: 1m, exp_samples: []}
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="IRDBDatabaseAway", severity="critical", job="irdb"}', value: 1}
      - {expr: *firing, eval_time: 11m, exp_samples: []}
      - expr: *firing
        eval_time: 12m
        exp_samples:
          - {labels: '{alertname="IRDBUnhealthy", severity="critical", job="irdb", code="clock_jumped"}', value: 1}

  - name: lost writes and a panic alert for an hour
    interval: 1m
    input_series:
      - *up
      - {series: 'irdb_log_entries_lost_total{job="irdb", instance="a"}', values: 0x9 3x90}
      - {series: 'irdb_log_entries_lost_total{job="irdb", instance="b"}', values: 0x9 3x90}
      - {series: 'irdb_panics_total{job="irdb", instance="a"}', values: 0x100}
      - {series: 'irdb_panics_total{job="irdb", instance="b"}', values: 0x9 1x90}
    promql_expr_test:
      - {expr: *firing, eval_time: 9m, exp_samples: []}
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="IRDBWritesLost", severity="critical", job="irdb"}', value: 1}
          - {labels: '{alertname="IRDBPanics", severity="warning", job="irdb", instance="b"}', value: 1}
      - {expr: *firing, eval_time: 71m, exp_samples: []}

  # The test's clock starts at 0. Both limits are reached at 2 hours.
  - name: the certificate of one replica nears its end, and the backup grows old
    interval: 1m
    input_series:
      - *up
      - {series: 'irdb_tls_expiry_timestamp_seconds{job="irdb", instance="a"}', values: 871200x300}
      - {series: 'irdb_tls_expiry_timestamp_seconds{job="irdb", instance="b"}', values: 7776000x300}
      - {series: 'irdb_last_backup_timestamp_seconds{job="irdb", instance="a"}', values: -165600x300}
      - {series: 'irdb_last_backup_timestamp_seconds{job="irdb", instance="b"}', values: -165600x300}
    promql_expr_test:
      - {expr: *firing, eval_time: 3h, exp_samples: []}
      - expr: *firing
        eval_time: 3h1m
        exp_samples:
          - {labels: '{alertname="IRDBCertificateExpiring", severity="warning", job="irdb"}', value: 1}
          - {labels: '{alertname="IRDBBackupOld", severity="warning", job="irdb"}', value: 1}

  - name: one zone keeps failing, and another fails only while a server starts
    interval: 1m
    input_series:
      - *up
      - {series: 'irdb_dnsbl_queries_total{job="irdb", instance="a", zone="broken", result="failed"}', values: 0+1x60}
      - {series: 'irdb_dnsbl_queries_total{job="irdb", instance="b", zone="broken", result="failed"}', values: 0+1x60}
      - {series: 'irdb_dnsbl_queries_total{job="irdb", instance="a", zone="sound", result="failed"}', values: 0 40x60}
    promql_expr_test:
      - {expr: *firing, eval_time: 15m, exp_samples: []}
      - expr: *firing
        eval_time: 16m
        exp_samples:
          - {labels: '{alertname="IRDBDNSBLFailing", severity="warning", job="irdb", zone="broken"}', value: 1}

  - name: a shared job is overdue, and so is one replica's own
    interval: 1m
    input_series:
      - *up
      - {series: 'irdb_job_overdue{job="irdb", instance="a", name="cleanup-audit"}', values: 1x60}
      - {series: 'irdb_job_overdue{job="irdb", instance="b", name="cleanup-audit"}', values: 1x60}
      - {series: 'irdb_job_overdue{job="irdb", instance="a", name="refresh-geoip"}', values: 0x60}
      - {series: 'irdb_job_overdue{job="irdb", instance="b", name="refresh-geoip"}', values: 1x60}
    promql_expr_test:
      - {expr: *firing, eval_time: 29m, exp_samples: []}
      - expr: *firing
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="IRDBJobOverdue", severity="warning", job="irdb", name="cleanup-audit"}', value: 1}
          - {labels: '{alertname="IRDBJobOverdue", severity="warning", job="irdb", name="refresh-geoip"}', value: 1}

  - name: hosts are silent, failing and behind
    interval: 1m
    input_series:
      - *up
      - {series: 'irdb_host_state{job="irdb", instance="a", name="db", state="silent"}', values: 1x9 stale}
      - {series: 'irdb_host_state{job="irdb", instance="b", name="db", state="silent"}', values: 1x9 stale}
      - {series: 'irdb_host_state{job="irdb", instance="a", name="mail", state="failing"}', values: 1x9 stale}
      - {series: 'irdb_host_state{job="irdb", instance="b", name="mail", state="failing"}', values: 1x9 stale}
      - {series: 'irdb_host_state{job="irdb", instance="a", name="web", state="behind"}', values: 1x30}
      - {series: 'irdb_host_state{job="irdb", instance="b", name="web", state="behind"}', values: 1x30}
    promql_expr_test:
      - {expr: *firing, eval_time: 4m, exp_samples: []}
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="IRDBHostSilent", severity="warning", job="irdb", name="db"}', value: 1}
          - {labels: '{alertname="IRDBHostFailing", severity="warning", job="irdb", name="mail"}', value: 1}
      - {expr: *firing, eval_time: 14m, exp_samples: []}
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="IRDBHostBehind", severity="warning", job="irdb", name="web"}', value: 1}

  - name: a reporter is held and released
    interval: 1m
    input_series:
      - *up
      - {series: 'irdb_reporter_held{job="irdb", instance="a", name="web"}', values: 0 1 0}
      - {series: 'irdb_reporter_held{job="irdb", instance="b", name="web"}', values: 0 1 0}
    promql_expr_test:
      - expr: *firing
        eval_time: 1m
        exp_samples:
          - {labels: '{alertname="IRDBReporterHeld", severity="warning", job="irdb", name="web"}', value: 1}
      - {expr: *firing, eval_time: 2m, exp_samples: []}

  - name: feeds are stale, held and expired
    interval: 1m
    input_series:
      - *up
      - {series: 'irdb_feed_state{job="irdb", instance="a", id="1", state="stale"}', values: 1x30}
      - {series: 'irdb_feed_state{job="irdb", instance="b", id="1", state="stale"}', values: 1x30}
      - {series: 'irdb_feed_state{job="irdb", instance="a", id="2", state="held"}', values: 1x30}
      - {series: 'irdb_feed_state{job="irdb", instance="a", id="3", state="expired"}', values: 1x30}
    promql_expr_test:
      - {expr: *firing, eval_time: 14m, exp_samples: []}
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="IRDBFeedOutdated", severity="warning", job="irdb", id="1", state="stale"}', value: 1}
          - {labels: '{alertname="IRDBFeedOutdated", severity="warning", job="irdb", id="2", state="held"}', value: 1}
          - {labels: '{alertname="IRDBFeedOutdated", severity="warning", job="irdb", id="3", state="expired"}', value: 1}
