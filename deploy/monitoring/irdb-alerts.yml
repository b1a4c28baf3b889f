# Prometheus alert rules for IRDB. Each installation is one scrape job, whose name starts with "irdb".
#
# Every replica reports the same hosts, reporters, feeds, jobs and backup. The rules therefore
# take the maximum by job: nothing is added up, and nothing alerts once for each replica.
groups:
  - name: irdb-server
    rules:
      - alert: IRDBDown
        expr: max by (job) (up{job=~"irdb.*"}) == 0 or absent(up{job=~"irdb.*"})
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Prometheus cannot scrape any IRDB server
          description: >-
            If IRDB is down, hosts keep their last list and get no new blocks. Read its log with
            "journalctl -u irdb". If it runs, read the error on Prometheus's Targets page: 401 means a bad token.

      - alert: IRDBReplicaDown
        expr: up{job=~"irdb.*"} == 0 and on (job) up{job=~"irdb.*"} == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Prometheus cannot scrape the replica {{ $labels.instance }}
          description: Another replica still answers. Read this one's log. It cannot start without the database.

      - alert: IRDBDatabaseAway
        expr: count by (job) (irdb_problem{code="database_away"})
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The database is away for {{ $value }} of IRDB's servers
          description: >-
            They refuse writes, and serve lists and lookups from memory. Bring the database back, and IRDB
            reconnects by itself. Do not restart IRDB, since it cannot start without the database.

      - alert: IRDBUnhealthy
        expr: count by (job, code) (irdb_problem{code!="database_away"})
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: IRDB has the problem {{ $labels.code }} on {{ $value }} of its servers
          description: >-
            Writes are refused, or lists may be wrong. The metric irdb_problem names the servers,
            and their /healthz gives the cause.

      - alert: IRDBWritesLost
        expr: max by (job) (increase(irdb_log_entries_lost_total[1h])) > 0
        labels:
          severity: critical
        annotations:
          summary: The database has lost writes that IRDB had acknowledged
          description: >-
            It was restored, or failed over to a standby that was behind. The audit entry log.entries_lost gives
            the time span. Make the admin changes of that span again, and revoke the tokens in revived_tokens.

      - alert: IRDBPanics
        expr: increase(irdb_panics_total[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: A bug has made a request fail on {{ $labels.instance }}
          description: The server goes on. Its log has the stack trace; please report that.

      - alert: IRDBCertificateExpiring
        expr: min by (job) (irdb_tls_expiry_timestamp_seconds) - time() < 10 * 86400
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: IRDB's TLS certificate has less than 10 days left
          description: >-
            Once it has expired, hosts cannot fetch lists or send reports. With ACME, the server's log says why
            renewal fails. Otherwise replace TLS_CERT_FILE and TLS_KEY_FILE on every replica; no restart is needed.

      # The wait is longer than the window, so the failures while a server starts do not alert.
      - alert: IRDBDNSBLFailing
        expr: sum by (job, zone) (increase(irdb_dnsbl_queries_total{result="failed"}[10m])) > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The DNS blocklist answers SERVFAIL{{ with $labels.zone }} in {{ . }}{{ end }}
          description: >-
            Mail servers may accept listed clients meanwhile. Check that each policy in DNSBL_ZONES exists,
            with "irdb policy list", and read the server's log.

      - alert: IRDBJobOverdue
        expr: max by (job, name) (irdb_job_overdue) == 1
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: The job {{ $labels.name }} is overdue
          description: >-
            "irdb status" shows its last error. If all jobs are overdue and SCHEDULER_ENABLED is false,
            your scheduler has stopped calling /internal/jobs/tick.

      # The metric is absent until the first "irdb backup", so backups by other means do not alert.
      - alert: IRDBBackupOld
        expr: time() - max by (job) (irdb_last_backup_timestamp_seconds) > 2 * 86400
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: IRDB's last backup is over 2 days old
          description: Read "journalctl -u irdb-backup", or the log of whatever else runs "irdb backup".

  - name: irdb-fleet
    rules:
      - alert: IRDBHostSilent
        expr: max by (job, name) (irdb_host_state{state="silent"})
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The host {{ $labels.name }} has stopped checking in
          description: >-
            It may be getting no new blocks. Read "journalctl -u irdb-sync" there.
            If the machine is gone, run "irdb host remove {{ $labels.name }}" on the server.

      - alert: IRDBHostFailing
        expr: max by (job, name) (irdb_host_state{state="failing"})
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The host {{ $labels.name }} cannot fetch or apply its list
          description: It gets no new blocks, and lifts none that you remove. "irdb status" on the server shows its error.

      - alert: IRDBHostBehind
        expr: max by (job, name) (irdb_host_state{state="behind"})
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The host {{ $labels.name }} has an old list, or none
          description: Check that "irdb sync" runs there, that its --pace is short enough, and that the network is sound.

      - alert: IRDBReporterHeld
        expr: max by (job, name) (irdb_reporter_held) == 1
        labels:
          severity: warning
        annotations:
          summary: The reporter {{ $labels.name }} is held
          description: >-
            It named more addresses in an hour than its limit allows, so its reports count nothing. See what they would
            block with "irdb reporter release {{ $labels.name }} --dry-run". Then release it, or void them with "irdb reporter retract".

      - alert: IRDBFeedOutdated
        expr: max by (job, id, state) (irdb_feed_state{state=~"stale|held|expired"})
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The feed with the id {{ $labels.id }} is {{ $labels.state }}
          description: >-
            "irdb feed list" gives the cause. A stale feed keeps its last copy and an expired one is empty: mend the
            source, and run "irdb feed refresh NAME". A held one has a large update that waits for "irdb feed approve NAME".
