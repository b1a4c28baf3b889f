components:
  schemas:
    ASNRank:
      properties:
        addresses:
          description: Counted as for a network
          format: int64
          type: integer
        as_org:
          type: string
        asn:
          format: int32
          minimum: 0
          type: integer
      required:
        - asn
        - as_org
        - addresses
      type: object
    Activity:
      properties:
        addresses:
          description: Those with a report in the period, held and voided ones included, as of up to 10 seconds ago
          format: int64
          type: integer
        attribution:
          description: The credits that go with the countries
          items:
            $ref: "#/components/schemas/Attribution"
          type: array
        categories:
          description: Those with reports, most first
          items:
            $ref: "#/components/schemas/CategoryActivity"
          type: array
        countries:
          description: The 8 with the most of those addresses
          items:
            $ref: "#/components/schemas/NameCount"
          type: array
        dropped:
          description: Each host that counts packets, most first
          items:
            $ref: "#/components/schemas/HostDrops"
          type: array
        hosts:
          description: null while the database is away, when list_sizes, latest_blocks and dropped are incomplete too
          format: int64
          type:
            - integer
            - "null"
        hosts_in_step:
          format: int64
          type: integer
        latest_blocks:
          description: Up to 8 of what the policy blocks, by the time of the last event against it
          items:
            $ref: "#/components/schemas/LatestBlock"
          type: array
        list_size:
          description: Lines on the policy's list now
          format: int64
          type: integer
        list_sizes:
          description: At the end of each step; null where none was recorded
          items:
            format: int64
            type:
              - integer
              - "null"
          type: array
        networks:
          description: Likewise, by /24 and /64
          items:
            $ref: "#/components/schemas/NetworkRank"
          type: array
        period:
          enum:
            - 24h
            - 7d
            - 30d
          type: string
        policy:
          type: string
        policy_id:
          description: 0 if there is no policy
          format: int64
          type: integer
        reports:
          description: All that were received, held and voided ones included
          format: int64
          type: integer
        since:
          description: When the first step begins
          format: date-time
          type: string
        step_seconds:
          format: int64
          type: integer
      required:
        - period
        - since
        - step_seconds
        - policy_id
        - policy
        - reports
        - categories
        - list_size
        - list_sizes
        - addresses
        - countries
        - networks
        - latest_blocks
        - hosts
        - hosts_in_step
        - dropped
        - attribution
      type: object
    AddressDetail:
      properties:
        allowing_feed:
          $ref: "#/components/schemas/Ref"
          description: A feed that allows the address
        allowlist:
          description: The entries that cover the address
          items:
            $ref: "#/components/schemas/Override"
          type: array
        attribution:
          description: The credits that go with the enrichment
          items:
            $ref: "#/components/schemas/Attribution"
          type: array
        blocked:
          description: Whether any policy blocks it
          type: boolean
        blocked_by:
          description: The names of those policies
          items:
            type: string
          type: array
        blocked_for:
          description: The kinds of their reasons
          items:
            type: string
          type: array
        enrichment:
          anyOf:
            - $ref: "#/components/schemas/Enrichment"
            - type: "null"
          description: null without a GeoIP database
        has_more:
          description: Whether there are older events
          type: boolean
        history:
          description: The last 200 events, newest first
          items:
            $ref: "#/components/schemas/Event"
          type: array
        ip:
          type: string
        last_report_at:
          format: date-time
          type:
            - string
            - "null"
        manual_blocks:
          description: The unexpired blocks that cover the address
          items:
            $ref: "#/components/schemas/Override"
          type: array
        max_score:
          format: double
          type: number
        reporters:
          description: "Its witnesses: the reporters that have accused it in the last 30 days"
          format: int64
          type: integer
        reports_30d:
          additionalProperties:
            format: int64
            type: integer
          description: Reports received in the last 30 days, by category slug
          type: object
        reports_30d_capped:
          description: Whether counting stopped at 10,000 events
          type: boolean
        reputation:
          description: The iprepd reputation; 100 without an entry
          format: int64
          type: integer
        reputation_entry:
          anyOf:
            - $ref: "#/components/schemas/ReputationEntry"
            - type: "null"
          description: The iprepd entry, even where an exception hides it
        scores:
          additionalProperties:
            format: double
            type: number
          description: Each score above zero, by category slug
          type: object
        status:
          description: "Goes by scores and overrides alone: a threat, a reputation or a feed may block a clean address"
          type: string
        threat:
          $ref: "#/components/schemas/Threat"
        threat_status:
          type: string
        top_category:
          type: string
        verdicts:
          items:
            $ref: "#/components/schemas/PolicyVerdict"
          type: array
        witnesses:
          description: Their names
          items:
            type: string
          type: array
      required:
        - scores
        - threat
        - reporters
        - witnesses
        - reputation_entry
        - attribution
        - reports_30d
        - reports_30d_capped
        - manual_blocks
        - allowlist
        - verdicts
        - history
        - has_more
        - ip
        - status
        - blocked
        - blocked_by
        - blocked_for
        - top_category
        - max_score
        - last_report_at
        - threat_status
        - reputation
        - enrichment
      type: object
    AddressSummary:
      properties:
        blocked:
          description: Whether any policy blocks it
          type: boolean
        blocked_by:
          description: The names of those policies
          items:
            type: string
          type: array
        blocked_for:
          description: The kinds of their reasons
          items:
            type: string
          type: array
        enrichment:
          anyOf:
            - $ref: "#/components/schemas/Enrichment"
            - type: "null"
          description: null without a GeoIP database
        ip:
          type: string
        last_report_at:
          format: date-time
          type:
            - string
            - "null"
        max_score:
          format: double
          type: number
        reputation:
          description: The iprepd reputation; 100 without an entry
          format: int64
          type: integer
        status:
          description: "Goes by scores and overrides alone: a threat, a reputation or a feed may block a clean address"
          type: string
        threat_status:
          type: string
        top_category:
          type: string
      required:
        - ip
        - status
        - blocked
        - blocked_by
        - blocked_for
        - top_category
        - max_score
        - last_report_at
        - threat_status
        - reputation
        - enrichment
      type: object
    AddressThreat:
      properties:
        auto_block_count:
          format: int64
          type: integer
        block:
          anyOf:
            - $ref: "#/components/schemas/TimedBlock"
            - type: "null"
          description: The timed block in force, or null
        block_multiplier:
          format: double
          type: number
        critical_alerts:
          format: int64
          type: integer
        first_seen_at:
          format: date-time
          type: string
        held:
          description: "Only in the answer to an incident: whether that counts nothing yet, since its reporter is held"
          type: boolean
        ip:
          type: string
        last_decay_at:
          description: When a quiet day last lowered the score. Absent if none has since last_seen_at
          format: date-time
          type: string
        last_incident_at:
          format: date-time
          type: string
        last_seen_at:
          description: The last incident, or when an operator set the score, if that is later
          format: date-time
          type: string
        rate_limit_multiplier:
          description: What to divide a rate limit by
          format: double
          type: number
        score:
          description: From -100 (trusted) to 1000
          format: int64
          type: integer
        status:
          enum:
            - NORMAL
            - SUSPICIOUS
            - MALICIOUS
          type: string
        total_alerts:
          format: int64
          type: integer
      required:
        - ip
        - score
        - status
        - total_alerts
        - critical_alerts
        - auto_block_count
        - block_multiplier
        - rate_limit_multiplier
        - block
      type: object
    Attribution:
      properties:
        text:
          type: string
        url:
          type: string
      required:
        - text
        - url
      type: object
    AuditEntry:
      properties:
        action:
          examples:
            - policy.updated
          type: string
        actor_id:
          format: int64
          type:
            - integer
            - "null"
        actor_kind:
          enum:
            - user
            - admin-token
            - reporter
            - consumer
            - system
          type: string
        details:
          additionalProperties: true
          type: object
        details_hidden:
          description: Whether the values in details are emptied, since only an admin may see them
          type: boolean
        entity_id:
          type: string
        entity_type:
          type: string
        id:
          format: int64
          type: integer
        occurred_at:
          format: date-time
          type: string
        source_ip:
          type: string
      required:
        - id
        - occurred_at
        - actor_kind
        - actor_id
        - action
        - entity_type
        - entity_id
        - source_ip
        - details
      type: object
    Backtest:
      properties:
        days:
          description: One for each day of the window, in UTC
          items:
            $ref: "#/components/schemas/BacktestDay"
          type: array
        reports:
          description: Those observed in the window, other than voided and held ones
          format: int64
          type: integer
        since:
          format: date-time
          type: string
        stopped:
          description: Those whose address was already listed by strictly earlier events
          format: int64
          type: integer
        until:
          format: date-time
          type: string
      required:
        - since
        - until
        - reports
        - stopped
        - days
      type: object
    BacktestDay:
      properties:
        addresses:
          description: What those lines cover. With IPv6 networks it is too large to be exact
          format: double
          type: number
        day:
          examples:
            - "2026-04-29"
          type: string
        ipv4_addresses:
          description: The IPv4 addresses among them
          format: int64
          type: integer
        lines:
          description: Before any max_entries
          format: int64
          type: integer
        reports:
          format: int64
          type: integer
        stopped:
          format: int64
          type: integer
      required:
        - day
        - reports
        - stopped
        - lines
        - addresses
        - ipv4_addresses
      type: object
    BacktestInput:
      additionalProperties: false
      properties:
        description:
          type: string
        feed_ids:
          items:
            format: int64
            type: integer
          type: array
        include_escalation_blocks:
          type: boolean
        include_manual_blocks:
          type: boolean
        ipv4_network:
          anyOf:
            - $ref: "#/components/schemas/NetworkRule"
            - type: "null"
          description: Replaces the whole rule
        ipv6_network:
          anyOf:
            - $ref: "#/components/schemas/NetworkRule"
            - type: "null"
          description: Replaces the whole rule
        ipv6_prefix:
          format: int64
          maximum: 128
          minimum: 16
          type: integer
        max_entries:
          format: int64
          type:
            - integer
            - "null"
        max_reputation:
          format: int64
          type:
            - integer
            - "null"
        min_reporters:
          description: 1 by default
          format: int64
          maximum: 100
          minimum: 1
          type: integer
        name:
          type: string
        since:
          description: 30 days before until by default. Earlier reports still add to the scores
          format: date-time
          type: string
        thresholds:
          additionalProperties:
            format: double
            type: number
          description: By category slug. Replaces the whole set
          type: object
        until:
          description: Exclusive. The end of the present second by default, and at the latest
          format: date-time
          type: string
      type: object
    BatchReceipt:
      properties:
        accepted:
          format: int64
          type: integer
        held:
          description: How many of the accepted count nothing yet, since their reporter is held
          format: int64
          type: integer
        rejected:
          items:
            $ref: "#/components/schemas/Rejection"
          type: array
      required:
        - accepted
        - rejected
      type: object
    Blocklist:
      properties:
        count:
          format: int64
          type: integer
        cut:
          description: Lines left out by the policy's max_entries
          format: int64
          type: integer
        entries:
          items:
            $ref: "#/components/schemas/BlocklistEntry"
          type: array
        generated_at:
          format: date-time
          type: string
        policy:
          type: string
      required:
        - count
        - cut
        - generated_at
        - policy
        - entries
      type: object
    BlocklistEntry:
      properties:
        categories:
          description: The categories whose threshold is met
          items:
            type: string
          type: array
        expires_at:
          format: date-time
          type:
            - string
            - "null"
        ip_or_cidr:
          type: string
        reason:
          description: The foremost kind of reason
          type: string
        score:
          description: The highest score among them, to two decimals
          format: double
          type:
            - number
            - "null"
      required:
        - ip_or_cidr
        - reason
        - categories
        - score
        - expires_at
      type: object
    Category:
      properties:
        active:
          type: boolean
        created_at:
          format: date-time
          type: string
        decay_function:
          enum:
            - exponential
            - linear
          type: string
        decay_param:
          description: "Days: the half-life, or with linear decay the time to reach zero"
          format: double
          type: number
        description:
          type: string
        id:
          format: int64
          type: integer
        incident_severity:
          description: If set, each report is also an incident
          type:
            - string
            - "null"
        name:
          type: string
        slug:
          type: string
      required:
        - id
        - slug
        - name
        - description
        - decay_function
        - decay_param
        - active
        - incident_severity
        - created_at
      type: object
    CategoryActivity:
      properties:
        category:
          type: string
        reports:
          format: int64
          type: integer
        steps:
          items:
            format: int64
            type: integer
          type: array
      required:
        - category
        - reports
        - steps
      type: object
    CategoryInput:
      additionalProperties: false
      properties:
        active:
          type: boolean
        decay_function:
          enum:
            - exponential
            - linear
          type: string
        decay_param:
          description: 14 by default
          format: double
          minimum: 0.1
          type: number
        description:
          type: string
        incident_severity:
          description: warning, critical or null
          type:
            - string
            - "null"
        name:
          type: string
        slug:
          pattern: ^[a-z][a-z0-9_]*$
          type: string
      type: object
    CategoryMapping:
      properties:
        category:
          description: A slug; null if such reports count nothing
          type:
            - string
            - "null"
        created_at:
          format: date-time
          type: string
        id:
          format: int64
          type: integer
        pattern:
          description: A CrowdSec scenario, or the number of an AbuseIPDB category. * stands for any text, and case is ignored
          type: string
        protocol:
          enum:
            - crowdsec
            - abuseipdb
          type: string
      required:
        - id
        - created_at
        - protocol
        - pattern
        - category
      type: object
    CategoryMappingInput:
      additionalProperties: false
      properties:
        category:
          description: A slug, or null to count nothing
          type:
            - string
            - "null"
        pattern:
          type: string
        protocol:
          enum:
            - crowdsec
            - abuseipdb
          type: string
      type: object
    CategoryRule:
      properties:
        category:
          description: A slug; null if such reports count nothing
          type:
            - string
            - "null"
        pattern:
          description: A CrowdSec scenario, or the number of an AbuseIPDB category. * stands for any text, and case is ignored
          type: string
        protocol:
          enum:
            - crowdsec
            - abuseipdb
          type: string
      required:
        - protocol
        - pattern
        - category
      type: object
    Changes:
      properties:
        added:
          items:
            type: string
          type: array
        cursor:
          type: string
        removed:
          items:
            type: string
          type: array
        reset:
          description: Whether the cursor was missing or unknown, so that added is the whole list
          type: boolean
      required:
        - cursor
        - reset
        - added
        - removed
      type: object
    CheckIn:
      properties:
        cursor:
          description: That of the list in force
          type: string
        dropped_packets:
          description: The target's counter, which may start again from 0
          format: int64
          type: integer
        last_error:
          description: Why the list cannot be fetched or applied; empty once it can
          type: string
        machine:
          description: Its host name
          type: string
        once:
          description: Whether it runs from a timer, and so is silent only after 26 hours
          type: boolean
        stopped:
          description: Whether the agent is exiting
          type: boolean
        target:
          description: Such as nftables, or file and a path
          type: string
        version:
          type: string
      required:
        - target
      type: object
    CheckInReceipt:
      properties:
        interval_seconds:
          description: When to check in again
          format: int64
          type: integer
        state:
          enum:
            - in_step
            - behind
            - failing
          type: string
      required:
        - state
        - interval_seconds
      type: object
    Concern:
      properties:
        id:
          description: That of the reporter, feed or webhook, or of the host's consumer
          format: int64
          type: integer
        kind:
          type: string
        message:
          description: What follows from it, or its cause
          type: string
        since:
          description: When it was last in order; null if that is unknown
          format: date-time
          type:
            - string
            - "null"
        state:
          examples:
            - silent
          type: string
        subject:
          description: Its name, or its number if only an admin may list it
          type: string
      required:
        - kind
        - subject
        - state
        - message
        - since
      type: object
    Config:
      properties:
        geoip:
          $ref: "#/components/schemas/GeoIPStatus"
        settings:
          items:
            $ref: "#/components/schemas/Setting"
          type: array
        version:
          type: string
      required:
        - version
        - settings
        - geoip
      type: object
    Consumer:
      properties:
        active:
          type: boolean
        created_at:
          format: date-time
          type: string
        description:
          type: string
        id:
          format: int64
          type: integer
        last_seen_at:
          description: The last use of any of its tokens
          format: date-time
          type:
            - string
            - "null"
        name:
          type: string
        policy_id:
          format: int64
          type: integer
      required:
        - id
        - name
        - description
        - policy_id
        - active
        - last_seen_at
        - created_at
      type: object
    ConsumerInput:
      additionalProperties: false
      properties:
        active:
          type: boolean
        description:
          type: string
        name:
          type: string
        policy_id:
          format: int64
          type: integer
      type: object
    Countries:
      properties:
        attribution:
          items:
            $ref: "#/components/schemas/Attribution"
          type: array
        countries:
          description: Two-letter codes, most addresses first
          items:
            $ref: "#/components/schemas/NameCount"
          type: array
      required:
        - countries
        - attribution
      type: object
    Curve:
      properties:
        category:
          type: string
        past:
          description: Ends a step before now. Empty if the address has 10,000 events or more
          items:
            format: double
            type: number
          type: array
        projected:
          description: Starts now, and assumes no more reports
          items:
            format: double
            type: number
          type: array
      required:
        - category
        - past
        - projected
      type: object
    Curves:
      properties:
        categories:
          items:
            $ref: "#/components/schemas/Curve"
          type: array
        now:
          format: date-time
          type: string
        step_seconds:
          format: int64
          type: integer
      required:
        - now
        - step_seconds
        - categories
      type: object
    Dashboard:
      properties:
        active_blocks:
          description: Lines on the reference policy's list
          format: int64
          type: integer
        allowlist_entries:
          format: int64
          type: integer
        jobs:
          items:
            $ref: "#/components/schemas/Job"
          type: array
        manual_blocks:
          format: int64
          type: integer
        reference_policy:
          description: moderate, or the oldest policy if there is none of that name
          type: string
        reports_24h:
          format: int64
          type: integer
        reports_per_hour:
          items:
            $ref: "#/components/schemas/HourCount"
          type: array
        top_categories:
          items:
            $ref: "#/components/schemas/NameCount"
          type: array
        top_reporters:
          items:
            $ref: "#/components/schemas/NameCount"
          type: array
      required:
        - reference_policy
        - active_blocks
        - manual_blocks
        - allowlist_entries
        - reports_24h
        - reports_per_hour
        - top_reporters
        - top_categories
        - jobs
      type: object
    Enrichment:
      properties:
        as_org:
          type: string
        asn:
          format: int32
          minimum: 0
          type: integer
        country_code:
          type: string
        enriched_at:
          description: When the databases were loaded
          format: date-time
          type: string
      required:
        - country_code
        - asn
        - as_org
        - enriched_at
      type: object
    Error:
      properties:
        consumers:
          description: "With policy_in_use: the consumers of the policy"
          items:
            $ref: "#/components/schemas/Ref"
          type: array
        details:
          additionalProperties:
            type: string
          description: "With validation_failed: what is wrong with each field"
          type: object
        error:
          type: string
        limit:
          description: "With payload_too_large: the most bytes allowed"
          format: int64
          type: integer
        message:
          description: The cause in words, where the code does not say it all
          type: string
        missing:
          description: "With no_credential: the setting that it needs"
          type: string
        policies:
          description: "With category_in_use: the policies that have a threshold for it"
          items:
            $ref: "#/components/schemas/Ref"
          type: array
        provider:
          description: "With no_credential: the GeoIP provider"
          type: string
        reports:
          description: "With category_in_use: how many reports it has"
          format: int64
          type: integer
      required:
        - error
      type: object
    Event:
      properties:
        at:
          description: When IRDB recorded it
          format: date-time
          type: string
        auto_blocked:
          type: boolean
        category:
          type: string
        held:
          description: Whether it counts nothing until its reporter is released
          type: boolean
        id:
          description: The report_id, or the id of the block or allowlist entry
          format: int64
          type: integer
        ip_or_cidr:
          type: string
        kind:
          type: string
        metadata:
          additionalProperties: true
          type: object
        observed_at:
          format: date-time
          type: string
        reason:
          type: string
        reporter:
          type: string
        rule:
          description: The name of the alert or the violation
          type: string
        severity:
          type: string
        value:
          description: The threat score or reputation that was set, or a violation's penalty
          format: int64
          type: integer
        voided:
          description: Whether it has stopped counting, by forgive or retract
          type: boolean
        voided_by:
          enum:
            - forgive
            - retract
          type: string
        weight:
          format: double
          type: number
      required:
        - kind
        - at
        - id
        - voided
      type: object
    Feed:
      properties:
        asns:
          items:
            format: int64
            type: integer
          type: array
        column:
          type: string
        countries:
          items:
            type: string
          type: array
        created_at:
          format: date-time
          type: string
        dropped_special_use:
          description: "Entries left out, wholly or in part, as special-use or wider than /8 (IPv6: /16)"
          format: int64
          type: integer
        entries:
          description: Prefixes in force
          format: int64
          type: integer
        expire_after_seconds:
          format: int64
          type:
            - integer
            - "null"
        expired:
          description: Whether expire_after_seconds has emptied it
          type: boolean
        first_skipped:
          description: The first line skipped, and why
          type: string
        format:
          description: What the last good file was recognised as
          type: string
        header_names:
          description: Their values are never shown
          items:
            type: string
          type: array
        held:
          anyOf:
            - $ref: "#/components/schemas/HeldUpdate"
            - type: "null"
          description: The update that waits for approval, if any
        hold_big_changes:
          type: boolean
        hostnames:
          items:
            type: string
          type: array
        id:
          format: int64
          type: integer
        keep_special_use:
          type: boolean
        last_error:
          description: Why the last fetch failed; empty if it did not
          type: string
        last_success_at:
          format: date-time
          type:
            - string
            - "null"
        name:
          type: string
        next_fetch_at:
          description: null if it is due, or takes uploads
          format: date-time
          type:
            - string
            - "null"
        policy_ids:
          description: The policies that have it in feed_ids
          items:
            format: int64
            type: integer
          type: array
        preset:
          type: string
        refresh_seconds:
          format: int64
          type: integer
        skipped_lines:
          format: int64
          type: integer
        source:
          enum:
            - upload
            - url
            - preset
            - hostnames
            - geoip
          type: string
        stale:
          description: Whether it takes no uploads, and no fetch has taken effect for two refresh periods
          type: boolean
        url:
          description: Empty for a feed that is not downloaded. Of a preset with several files, the first
          type: string
        use:
          enum:
            - block
            - allow
          type: string
        where:
          additionalProperties:
            type: string
          type: object
      required:
        - id
        - name
        - use
        - url
        - refresh_seconds
        - keep_special_use
        - column
        - entries
        - dropped_special_use
        - skipped_lines
        - first_skipped
        - last_success_at
        - last_error
        - stale
        - created_at
        - source
        - preset
        - where
        - header_names
        - hostnames
        - countries
        - asns
        - expire_after_seconds
        - hold_big_changes
        - policy_ids
        - format
        - next_fetch_at
        - expired
        - held
      type: object
    FeedApproval:
      additionalProperties: false
      properties:
        digest:
          description: If given, the approval is refused when another update has taken that one's place
          type: string
      type: object
    FeedCoverage:
      properties:
        feed_id:
          format: int64
          type: integer
        foreseen:
          description: Those whose address the feed held when they came
          format: int64
          type: integer
        overlaps:
          description: The feeds that share an address with it, the closest first
          items:
            $ref: "#/components/schemas/FeedOverlap"
          type: array
        reports:
          description: Our own reports and incidents of the last 7 days that were compared
          format: int64
          type: integer
        unique:
          description: The share of its entries, from 0 to 1, that touch no other feed of the same use
          format: double
          type: number
      required:
        - feed_id
        - unique
        - overlaps
        - reports
        - foreseen
      type: object
    FeedInput:
      additionalProperties: false
      properties:
        asns:
          description: Numbers of networks, looked up likewise
          items:
            format: int64
            type: integer
          type: array
        column:
          description: "Which of several address columns to read: a number, a name, START-END or all"
          type: string
        countries:
          description: Two-letter codes, looked up in the GeoIP files
          items:
            type: string
          type: array
        expire_after_seconds:
          description: How long the entries outlive the last good fetch; null for ever
          format: int64
          type:
            - integer
            - "null"
        headers:
          additionalProperties:
            type: string
          description: Sent with the download, to the URL's host alone. They are dropped if the URL moves to another
          type: object
        hold_big_changes:
          description: Whether an update that more than doubles or halves the feed waits for approval
          type: boolean
        hostnames:
          description: Resolved at each refresh
          items:
            type: string
          type: array
        keep_special_use:
          description: Whether to keep very wide ranges, and in a block feed private and reserved ones
          type: boolean
        name:
          type: string
        policy_ids:
          description: The policies that are to have it in feed_ids, and no others
          items:
            format: int64
            type: integer
          type: array
        preset:
          description: The name of a preset, which gives the defaults of the other fields
          type: string
        refresh_seconds:
          description: 3600 by default; 300 for hostnames, and a day for countries and asns
          format: int64
          type: integer
        url:
          description: With a preset, a mirror in place of its files
          type:
            - string
            - "null"
        use:
          enum:
            - block
            - allow
          type: string
        where:
          additionalProperties:
            type: string
          description: Keep only the records in which each of these fields has this value
          type: object
      type: object
    FeedOverlap:
      properties:
        feed:
          $ref: "#/components/schemas/Ref"
        share:
          description: Of the first feed's entries, from 0 to 1
          format: double
          type: number
      required:
        - feed
        - share
      type: object
    FeedPreset:
      properties:
        column:
          type: string
        description:
          type: string
        entries:
          description: The list itself, if it needs no download
          items:
            type: string
          type: array
        expire_after_seconds:
          format: int64
          type: integer
        name:
          type: string
        refresh_seconds:
          format: int64
          type: integer
        terms:
          type: string
        terms_url:
          type: string
        urls:
          description: The files that together are the list
          items:
            type: string
          type: array
        use:
          enum:
            - block
            - allow
          type: string
        where:
          additionalProperties:
            type: string
          type: object
      required:
        - name
        - use
        - description
      type: object
    ForgiveInput:
      additionalProperties: false
      properties:
        reason:
          type: string
      type: object
    GeoIPFile:
      properties:
        built_at:
          format: date-time
          type:
            - string
            - "null"
        path:
          type: string
        type:
          description: Empty if there is no such file
          type: string
      required:
        - path
        - type
        - built_at
      type: object
    GeoIPStatus:
      properties:
        files:
          items:
            $ref: "#/components/schemas/GeoIPFile"
          type: array
        provider:
          type: string
      required:
        - provider
        - files
      type: object
    Health:
      properties:
        database:
          enum:
            - ok
            - unavailable
          type: string
        overdue_jobs:
          items:
            type: string
          type: array
        problems:
          description: Why the status is degraded
          items:
            $ref: "#/components/schemas/HealthProblem"
          type: array
        status:
          enum:
            - ok
            - degraded
          type: string
        warnings:
          description: What needs an admin, but leaves the API and its status as they are
          items:
            $ref: "#/components/schemas/HealthProblem"
          type: array
      required:
        - status
      type: object
    HealthProblem:
      properties:
        code:
          examples:
            - clock_jumped
          type: string
        message:
          description: The cause, with the remedy if IRDB knows one
          type: string
      required:
        - code
        - message
      type: object
    HeldUpdate:
      properties:
        digest:
          description: Tells it from a later one
          type: string
        entries:
          format: int64
          type: integer
        reason:
          type: string
        since:
          description: When the first of the waiting copies came
          format: date-time
          type: string
      required:
        - digest
        - reason
        - entries
        - since
      type: object
    Host:
      properties:
        checked_in_at:
          description: The latest of its syncs'
          format: date-time
          type:
            - string
            - "null"
        consumer_id:
          format: int64
          type: integer
        dropped_packets:
          description: Since it first checked in, across restarts; null if its targets count none
          format: int64
          type:
            - integer
            - "null"
        id:
          format: int64
          type: integer
        joined_at:
          format: date-time
          type:
            - string
            - "null"
        name:
          description: The consumer's
          type: string
        policy:
          type: string
        policy_id:
          format: int64
          type: integer
        reporter_held:
          description: Whether it has joined, and its reporter is held
          type: boolean
        reporter_id:
          description: Only for a host that has joined
          format: int64
          type: integer
        reporter_refused:
          description: Whether it has joined, and its reporter has no token that works
          type: boolean
        reporting:
          $ref: "#/components/schemas/HostReporting"
          description: Only in the admin API, and only if it has a reporter
        state:
          description: The worst of its syncs'. Without any, it is behind and then silent
          enum:
            - in_step
            - behind
            - failing
            - silent
          type: string
        syncs:
          description: One for each machine and target that uses the consumer's tokens
          items:
            $ref: "#/components/schemas/Sync"
          type: array
      required:
        - id
        - name
        - state
        - consumer_id
        - reporter_refused
        - reporter_held
        - policy_id
        - policy
        - joined_at
        - checked_in_at
        - dropped_packets
        - syncs
      type: object
    HostDrops:
      properties:
        consumer_id:
          format: int64
          type: integer
        name:
          type: string
        packets:
          format: int64
          type: integer
      required:
        - consumer_id
        - name
        - packets
      type: object
    HostReporting:
      properties:
        reporter:
          $ref: "#/components/schemas/Reporter"
          description: The one that it joined with, or else the one of its name
        reports_24h:
          format: int64
          type: integer
      required:
        - reporter
        - reports_24h
      type: object
    HourCount:
      properties:
        count:
          format: int64
          type: integer
        hour:
          format: date-time
          type: string
      required:
        - hour
        - count
      type: object
    Identity:
      properties:
        display_name:
          type: string
        email:
          type: string
        role:
          enum:
            - viewer
            - operator
            - admin
          type: string
        session_generation:
          description: The value for X-Acting-Session-Generation
          format: int64
          type: integer
        source:
          enum:
            - oidc
            - local
            - admin-token
          type: string
        token_id:
          format: int64
          type: integer
        user_id:
          description: The value for X-Acting-User-Id
          format: int64
          type: integer
      required:
        - display_name
        - email
        - role
        - source
        - session_generation
      type: object
    Impact:
      properties:
        entries:
          description: How many entries it would cover
          format: int64
          type: integer
        policies:
          items:
            $ref: "#/components/schemas/PolicyImpact"
          type: array
      required:
        - entries
        - policies
      type: object
    Incident:
      properties:
        auto_blocked:
          description: Whether the reporter has blocked the address itself
          type: boolean
        ip:
          examples:
            - 203.0.113.42
          type: string
        observed_at:
          description: When it happened, with a zone. A timed block counts from it
          format: date-time
          type: string
        rule:
          description: The name of the alert
          examples:
            - AUTH_FAILURE_BURST
          type: string
        severity:
          description: warning or critical, in any case
          examples:
            - critical
          type: string
      required:
        - ip
        - severity
        - rule
      type: object
    Invite:
      properties:
        code:
          description: Only in the answer that creates the invite
          type: string
        command:
          description: The line to run on a host; only in that answer too
          type: string
        created_at:
          format: date-time
          type: string
        expires_at:
          format: date-time
          type: string
        id:
          format: int64
          type: integer
        policy_id:
          description: The policy that the hosts follow
          format: int64
          type: integer
        prefix:
          description: Its kind and the first 8 characters of its secret, which ends the code
          type: string
        revoked_at:
          format: date-time
          type:
            - string
            - "null"
        status:
          enum:
            - active
            - used
            - expired
            - revoked
          type: string
        url:
          description: Where the hosts reach the server
          type: string
        used:
          description: How many have
          format: int64
          type: integer
        uses:
          description: How many hosts may join
          format: int64
          type: integer
      required:
        - id
        - prefix
        - policy_id
        - url
        - uses
        - used
        - status
        - expires_at
        - revoked_at
        - created_at
      type: object
    InviteInput:
      additionalProperties: false
      properties:
        expires_at:
          description: In an hour by default
          format: date-time
          type: string
        policy_id:
          description: That of the policy moderate by default
          format: int64
          type: integer
        url:
          description: By default API_PUBLIC_URL, or else the address of the TLS listener
          type: string
        uses:
          description: 1 by default
          format: int64
          maximum: 100000
          minimum: 1
          type: integer
      type: object
    InviteUpdate:
      additionalProperties: false
      properties:
        expires_at:
          format: date-time
          type: string
        uses:
          format: int64
          maximum: 100000
          minimum: 1
          type: integer
      type: object
    Job:
      properties:
        external:
          description: Only for tick, the call by which your own scheduler runs the jobs that are due. It has no interval, is never overdue, and cannot be triggered
          type: boolean
        interval_seconds:
          format: int64
          type: integer
        last_run:
          $ref: "#/components/schemas/JobRun"
        name:
          type: string
        overdue:
          description: Whether it has gone longer than its interval without a success
          type: boolean
      required:
        - name
        - interval_seconds
        - overdue
      type: object
    JobInput:
      additionalProperties: false
      properties:
        full:
          description: "recompute-scores: rebuild every score from the log"
          type: boolean
      type: object
    JobRun:
      properties:
        error:
          type: string
        finished_at:
          format: date-time
          type:
            - string
            - "null"
        id:
          format: int64
          type: integer
        items_processed:
          format: int64
          type: integer
        job:
          type: string
        started_at:
          format: date-time
          type: string
        status:
          enum:
            - running
            - success
            - failure
            - skipped_locked
          type: string
        triggered_by:
          enum:
            - schedule
            - manual
          type: string
      required:
        - id
        - job
        - status
        - triggered_by
        - started_at
        - finished_at
        - items_processed
      type: object
    JoinInput:
      properties:
        code:
          type: string
        consumer_token:
          description: irdb_con_ and 160 random bits in base32
          type: string
        name:
          description: For the new reporter and consumer
          type: string
        reporter_token:
          description: irdb_rep_ and 160 random bits in base32
          type: string
      required:
        - code
        - name
        - reporter_token
        - consumer_token
      type: object
    LatestBlock:
      properties:
        at:
          format: date-time
          type: string
        category:
          type: string
        ip_or_cidr:
          type: string
        kind:
          enum:
            - report
            - incident
            - violation
            - manual_block
          type: string
        reporter:
          $ref: "#/components/schemas/Ref"
      required:
        - ip_or_cidr
        - at
        - kind
      type: object
    LocalSignIn:
      properties:
        username:
          type: string
      required:
        - username
      type: object
    Lookup:
      properties:
        action:
          description: "challenge: neither blocked nor allowlisted, with a threat status other than NORMAL"
          enum:
            - allow
            - challenge
            - block
          type: string
        allowlisted:
          type: boolean
        blocked:
          type: boolean
        cut:
          description: Whether it would be blocked, but for the policy's max_entries
          type: boolean
        expires_at:
          description: When the block ends if nothing more happens; null if it does not, or if there is none
          format: date-time
          type:
            - string
            - "null"
        ip:
          type: string
        needs_reporters:
          description: "Only if it would be blocked, but for a lack of witnesses: the policy's min_reporters"
          format: int64
          type: integer
        reasons:
          description: Empty unless blocked or cut
          items:
            $ref: "#/components/schemas/Reason"
          type: array
        reporters:
          description: "Its witnesses: the reporters that have accused it in the last 30 days"
          format: int64
          type: integer
        reputation:
          description: The iprepd reputation; 100 without an entry
          format: int64
          type: integer
        scores:
          additionalProperties:
            format: double
            type: number
          description: Each score above zero, by category slug, to four decimals
          type: object
        threat:
          $ref: "#/components/schemas/Threat"
      required:
        - ip
        - scores
        - reputation
        - threat
        - reporters
        - blocked
        - allowlisted
        - action
        - expires_at
        - reasons
        - cut
      type: object
    NameCount:
      properties:
        count:
          format: int64
          type: integer
        name:
          type: string
      required:
        - name
        - count
      type: object
    NetworkRank:
      properties:
        addresses:
          description: Those that a score, timed block or reputation lists, or that count towards a listed network
          format: int64
          type: integer
        enrichment:
          anyOf:
            - $ref: "#/components/schemas/Enrichment"
            - type: "null"
          description: Of the first of those addresses; null without a GeoIP database
        listed:
          description: Whether the policy lists the network as a whole, for any reason and before any max_entries
          type: boolean
        network:
          type: string
      required:
        - network
        - addresses
        - listed
        - enrichment
      type: object
    NetworkRule:
      properties:
        min_addresses:
          format: int64
          maximum: 65536
          minimum: 1
          type: integer
        min_score:
          description: The score that each needs, in a category that the policy counts; by default that category's threshold
          format: double
          type: number
        prefix:
          description: "The length of a network: from 16 for IPv4, and from 32 for IPv6"
          format: int64
          type: integer
      required:
        - prefix
        - min_addresses
      type: object
    OIDCSignIn:
      properties:
        display_name:
          type: string
        email:
          type: string
        groups:
          items:
            type: string
          type: array
        subject:
          description: "What the user is known by. The console sends the ID token's iss and sub, joined by #"
          type: string
      required:
        - subject
      type: object
    Override:
      properties:
        cidr:
          type: string
        created_at:
          format: date-time
          type: string
        expires_at:
          description: Always null on the allowlist
          format: date-time
          type:
            - string
            - "null"
        id:
          format: int64
          type: integer
        ip:
          type: string
        kind:
          enum:
            - ip
            - subnet
          type: string
        normalized_from:
          description: What was sent, if it was not canonical
          type: string
        reason:
          type: string
      required:
        - id
        - kind
        - reason
        - expires_at
        - created_at
      type: object
    OverrideInput:
      additionalProperties: false
      properties:
        cidr:
          type: string
        expires_at:
          description: Manual blocks only; null for never
          format: date-time
          type:
            - string
            - "null"
        force:
          description: "Needed for a range wider than /8 (IPv6: /16)"
          type: boolean
        ip:
          type: string
        kind:
          description: Follows from ip or cidr when left out
          enum:
            - ip
            - subnet
          type: string
        reason:
          type: string
      type: object
    PageASNRank:
      properties:
        items:
          items:
            $ref: "#/components/schemas/ASNRank"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageAddressSummary:
      properties:
        items:
          items:
            $ref: "#/components/schemas/AddressSummary"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageAddressThreat:
      properties:
        items:
          items:
            $ref: "#/components/schemas/AddressThreat"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageAuditEntry:
      properties:
        items:
          items:
            $ref: "#/components/schemas/AuditEntry"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageCategory:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Category"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageCategoryMapping:
      properties:
        items:
          items:
            $ref: "#/components/schemas/CategoryMapping"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageCategoryRule:
      properties:
        items:
          items:
            $ref: "#/components/schemas/CategoryRule"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageConcern:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Concern"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageConsumer:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Consumer"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageFeed:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Feed"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageFeedCoverage:
      properties:
        items:
          items:
            $ref: "#/components/schemas/FeedCoverage"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageFeedPreset:
      properties:
        items:
          items:
            $ref: "#/components/schemas/FeedPreset"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageHost:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Host"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageInvite:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Invite"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageJob:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Job"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageNetworkRank:
      properties:
        items:
          items:
            $ref: "#/components/schemas/NetworkRank"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageOverride:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Override"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PagePolicy:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Policy"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageReporter:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Reporter"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageReputationEntry:
      properties:
        items:
          items:
            $ref: "#/components/schemas/ReputationEntry"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageRetraction:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Retraction"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageRoleMapping:
      properties:
        items:
          items:
            $ref: "#/components/schemas/RoleMapping"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageString:
      properties:
        items:
          items:
            type: string
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageThreatStatistics:
      properties:
        items:
          items:
            $ref: "#/components/schemas/ThreatStatistics"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageToken:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Token"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageUser:
      properties:
        items:
          items:
            $ref: "#/components/schemas/User"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PageWebhook:
      properties:
        items:
          items:
            $ref: "#/components/schemas/Webhook"
          type: array
        page:
          format: int64
          type: integer
        page_size:
          format: int64
          type: integer
        total:
          format: int64
          type: integer
      required:
        - items
        - page
        - page_size
        - total
      type: object
    PasswordSignIn:
      properties:
        password:
          type: string
        username:
          type: string
      required:
        - username
        - password
      type: object
    Policy:
      properties:
        created_at:
          format: date-time
          type: string
        description:
          type: string
        feed_ids:
          description: The block feeds that it lists
          items:
            format: int64
            type: integer
          type: array
        id:
          format: int64
          type: integer
        include_escalation_blocks:
          type: boolean
        include_manual_blocks:
          type: boolean
        ipv4_network:
          anyOf:
            - $ref: "#/components/schemas/NetworkRule"
            - type: "null"
          description: null if it lists no IPv4 networks
        ipv6_network:
          anyOf:
            - $ref: "#/components/schemas/NetworkRule"
            - type: "null"
          description: null if it lists no IPv6 networks
        ipv6_prefix:
          description: The length to which a scored IPv6 address is widened
          format: int64
          type: integer
        max_entries:
          description: If set, the most lines that its list has
          format: int64
          type:
            - integer
            - "null"
        max_reputation:
          description: If set, iprepd entries at or below it are listed
          format: int64
          type:
            - integer
            - "null"
        min_reporters:
          description: The witnesses that an address needs before a score, timed block or reputation lists it
          format: int64
          type: integer
        name:
          type: string
        thresholds:
          additionalProperties:
            format: double
            type: number
          type: object
      required:
        - id
        - name
        - description
        - include_manual_blocks
        - include_escalation_blocks
        - thresholds
        - max_reputation
        - feed_ids
        - ipv6_prefix
        - max_entries
        - min_reporters
        - ipv4_network
        - ipv6_network
        - created_at
      type: object
    PolicyImpact:
      properties:
        added:
          format: int64
          type: integer
        added_sample:
          description: The first 50
          items:
            type: string
          type: array
        count:
          description: The lines that it would have
          format: int64
          type: integer
        policy:
          type: string
        policy_id:
          format: int64
          type: integer
        removed:
          format: int64
          type: integer
        removed_sample:
          description: The first 50
          items:
            type: string
          type: array
      required:
        - policy_id
        - policy
        - count
        - added
        - removed
        - added_sample
        - removed_sample
      type: object
    PolicyInput:
      additionalProperties: false
      properties:
        description:
          type: string
        feed_ids:
          items:
            format: int64
            type: integer
          type: array
        include_escalation_blocks:
          type: boolean
        include_manual_blocks:
          type: boolean
        ipv4_network:
          anyOf:
            - $ref: "#/components/schemas/NetworkRule"
            - type: "null"
          description: Replaces the whole rule
        ipv6_network:
          anyOf:
            - $ref: "#/components/schemas/NetworkRule"
            - type: "null"
          description: Replaces the whole rule
        ipv6_prefix:
          format: int64
          maximum: 128
          minimum: 16
          type: integer
        max_entries:
          format: int64
          type:
            - integer
            - "null"
        max_reputation:
          format: int64
          type:
            - integer
            - "null"
        min_reporters:
          description: 1 by default
          format: int64
          maximum: 100
          minimum: 1
          type: integer
        name:
          type: string
        thresholds:
          additionalProperties:
            format: double
            type: number
          description: By category slug. Replaces the whole set
          type: object
      type: object
    PolicyVerdict:
      properties:
        action:
          description: "challenge: neither blocked nor allowlisted, with a threat status other than NORMAL"
          enum:
            - allow
            - challenge
            - block
          type: string
        allowlisted:
          type: boolean
        blocked:
          type: boolean
        cut:
          description: Whether it would be blocked, but for the policy's max_entries
          type: boolean
        expires_at:
          description: When the block ends if nothing more happens; null if it does not, or if there is none
          format: date-time
          type:
            - string
            - "null"
        needs_reporters:
          description: "Only if it would be blocked, but for a lack of witnesses: the policy's min_reporters"
          format: int64
          type: integer
        policy:
          type: string
        policy_id:
          format: int64
          type: integer
        reasons:
          description: Empty unless blocked or cut
          items:
            $ref: "#/components/schemas/Reason"
          type: array
      required:
        - policy_id
        - policy
        - blocked
        - allowlisted
        - action
        - expires_at
        - reasons
        - cut
      type: object
    Preview:
      properties:
        added:
          description: "For unsaved values: lines that saving would add"
          format: int64
          type: integer
        count:
          format: int64
          type: integer
        cut:
          description: Lines left out by max_entries
          format: int64
          type: integer
        removed:
          description: "For unsaved values: lines that saving would remove"
          format: int64
          type: integer
        sample:
          description: The first 50 lines; for a viewer or an operator, of those that owe nothing to a feed
          items:
            type: string
          type: array
      required:
        - count
        - cut
        - sample
      type: object
    Reason:
      properties:
        category:
          description: "scored: the category's slug"
          type: string
        count:
          description: "network: how many of its addresses count"
          format: int64
          type: integer
        expires_at:
          description: When this reason ends if nothing more happens; null for never
          format: date-time
          type:
            - string
            - "null"
        feed:
          description: "feed: its name"
          type: string
        id:
          description: "manual, feed: the id of the block or the feed"
          format: int64
          type: integer
        ip:
          description: "scored: whose score it is, where the policy widens IPv6"
          type: string
        ip_or_cidr:
          description: What is blocked, unless a score or an incident blocks this address alone
          type: string
        kind:
          type: string
        max_reputation:
          description: "reputation: the policy's limit"
          format: int64
          type: integer
        min_addresses:
          description: "network: how many the policy needs"
          format: int64
          type: integer
        reason:
          description: "manual: the operator's note. escalation: what brought the block about"
          type: string
        reputation:
          description: "reputation: the present reputation"
          format: int64
          type: integer
        score:
          description: "scored: the present score"
          format: double
          type: number
        threshold:
          description: "scored: the policy's threshold"
          format: double
          type: number
      required:
        - kind
        - expires_at
      type: object
    Ref:
      properties:
        id:
          format: int64
          type: integer
        name:
          type: string
      required:
        - id
        - name
      type: object
    Rejection:
      properties:
        details:
          additionalProperties:
            type: string
          type: object
        index:
          description: Position in the batch, from 0
          format: int64
          type: integer
      required:
        - index
        - details
      type: object
    Release:
      properties:
        released:
          description: How many entries were held and not retracted; 0 if the reporter was not
          format: int64
          type: integer
        reporter_id:
          format: int64
          type: integer
      required:
        - reporter_id
        - released
      type: object
    Report:
      properties:
        category:
          description: The slug of an active category
          examples:
            - brute_force
          type: string
        ip:
          examples:
            - 203.0.113.42
          type: string
        metadata:
          additionalProperties: true
          description: An object of at most 4 KiB and 8 levels, kept for the address's history
          type: object
        observed_at:
          description: When it happened, with a zone. The report's age counts from it. Up to 5 minutes ahead is taken as now
          format: date-time
          type: string
      required:
        - ip
        - category
      type: object
    ReportBatch:
      properties:
        reports:
          items:
            $ref: "#/components/schemas/Report"
          maxItems: 10000
          type: array
      required:
        - reports
      type: object
    ReportReceipt:
      properties:
        held:
          description: Whether it counts nothing yet, since its reporter is held
          type: boolean
        ip:
          type: string
        received_at:
          format: date-time
          type: string
        report_id:
          format: int64
          type: integer
      required:
        - report_id
        - ip
        - received_at
      type: object
    Reporter:
      properties:
        active:
          type: boolean
        created_at:
          format: date-time
          type: string
        description:
          type: string
        held:
          description: Whether it has passed that limit, and counts nothing until it is released or retracted
          type: boolean
        held_since:
          format: date-time
          type:
            - string
            - "null"
        id:
          format: int64
          type: integer
        last_seen_at:
          description: The last use of any of its tokens
          format: date-time
          type:
            - string
            - "null"
        max_addresses_per_hour:
          description: The most distinct addresses in any hour before it is held; null for no limit
          format: int64
          type:
            - integer
            - "null"
        name:
          type: string
        trust_weight:
          format: double
          type: number
      required:
        - id
        - name
        - description
        - trust_weight
        - active
        - last_seen_at
        - created_at
        - max_addresses_per_hour
        - held
        - held_since
      type: object
    ReporterInput:
      additionalProperties: false
      properties:
        active:
          type: boolean
        description:
          type: string
        max_addresses_per_hour:
          description: null by default. Changing it ends no hold
          format: int64
          type:
            - integer
            - "null"
        name:
          type: string
        trust_weight:
          description: The weight of each report from now on; 1 by default
          format: double
          maximum: 2
          minimum: 0
          type: number
      type: object
    ReputationEntry:
      properties:
        decayafter:
          description: When recovery starts, while it is suppressed
          format: date-time
          type: string
        ip:
          description: The object again, for older clients
          type: string
        lastupdated:
          format: date-time
          type: string
        object:
          description: An email address, an IPv4 address, or the start of an IPv6 prefix
          type: string
        reputation:
          description: From 0 (worst) to 100
          format: int64
          type: integer
        reviewed:
          type: boolean
        type:
          enum:
            - ip
            - email
          type: string
      required:
        - object
        - type
        - reputation
        - reviewed
        - lastupdated
      type: object
    ReputationInput:
      additionalProperties: false
      properties:
        decayafter:
          format: date-time
          type: string
        reputation:
          format: int64
          maximum: 100
          minimum: 0
          type:
            - integer
            - "null"
        reviewed:
          type: boolean
      required:
        - reputation
      type: object
    RetractInput:
      additionalProperties: false
      properties:
        since:
          description: What IRDB received at or after this time is voided, whatever its observed_at. For a held reporter, leave it out to void just what is held
          format: date-time
          type: string
      type: object
    Retraction:
      properties:
        created_at:
          format: date-time
          type: string
        ended_hold:
          description: Whether it covers all that was held, and so ended the reporter's hold
          type: boolean
        id:
          format: int64
          type: integer
        reporter_id:
          format: int64
          type: integer
        since:
          format: date-time
          type: string
        undone_at:
          format: date-time
          type:
            - string
            - "null"
        voided:
          description: How many entries it covers
          format: int64
          type: integer
      required:
        - reporter_id
        - since
        - voided
        - id
        - ended_hold
        - created_at
        - undone_at
      type: object
    Risk:
      properties:
        host:
          type: string
        ip_or_cidr:
          description: The caller's address, one from which a host checks in, or a private range of which some would be listed
          type: string
        kind:
          enum:
            - own_address
            - host
            - private
          type: string
      required:
        - kind
        - ip_or_cidr
      type: object
    Risks:
      properties:
        risks:
          items:
            $ref: "#/components/schemas/Risk"
          type: array
      required:
        - risks
      type: object
    RoleMapping:
      properties:
        created_at:
          format: date-time
          type: string
        group_id:
          type: string
        id:
          format: int64
          type: integer
        role:
          enum:
            - viewer
            - operator
            - admin
          type: string
      required:
        - id
        - group_id
        - role
        - created_at
      type: object
    RoleMappingInput:
      additionalProperties: false
      properties:
        group_id:
          type: string
        role:
          enum:
            - viewer
            - operator
            - admin
          type: string
      type: object
    Setting:
      properties:
        description:
          type: string
        name:
          type: string
        section:
          type: string
        value:
          type: string
      required:
        - name
        - section
        - value
        - description
      type: object
    Summaries:
      properties:
        items:
          items:
            $ref: "#/components/schemas/AddressSummary"
          type: array
      required:
        - items
      type: object
    Sync:
      properties:
        address:
          description: Where the check-in came from
          type: string
        checked_in_at:
          format: date-time
          type: string
        cursor:
          description: That of the list in force
          type: string
        dropped_packets:
          description: The target's counter, which may start again from 0
          format: int64
          type: integer
        last_error:
          description: Why the list cannot be fetched or applied; empty once it can
          type: string
        machine:
          description: Its host name
          type: string
        once:
          description: Whether it runs from a timer, and so is silent only after 26 hours
          type: boolean
        state:
          enum:
            - in_step
            - behind
            - failing
            - silent
          type: string
        stopped:
          description: Whether the agent is exiting
          type: boolean
        target:
          description: Such as nftables, or file and a path
          type: string
        version:
          type: string
      required:
        - state
        - address
        - checked_in_at
        - target
      type: object
    Targets:
      additionalProperties: false
      properties:
        targets:
          items:
            type: string
          maxItems: 1000
          type: array
      required:
        - targets
      type: object
    Threat:
      properties:
        auto_block_count:
          format: int64
          type: integer
        block:
          anyOf:
            - $ref: "#/components/schemas/TimedBlock"
            - type: "null"
          description: The timed block in force, or null
        block_multiplier:
          format: double
          type: number
        critical_alerts:
          format: int64
          type: integer
        first_seen_at:
          format: date-time
          type: string
        last_decay_at:
          description: When a quiet day last lowered the score. Absent if none has since last_seen_at
          format: date-time
          type: string
        last_incident_at:
          format: date-time
          type: string
        last_seen_at:
          description: The last incident, or when an operator set the score, if that is later
          format: date-time
          type: string
        rate_limit_multiplier:
          description: What to divide a rate limit by
          format: double
          type: number
        score:
          description: From -100 (trusted) to 1000
          format: int64
          type: integer
        status:
          enum:
            - NORMAL
            - SUSPICIOUS
            - MALICIOUS
          type: string
        total_alerts:
          format: int64
          type: integer
      required:
        - score
        - status
        - total_alerts
        - critical_alerts
        - auto_block_count
        - block_multiplier
        - rate_limit_multiplier
        - block
      type: object
    ThreatInput:
      additionalProperties: false
      properties:
        score:
          format: int64
          maximum: 1000
          minimum: -100
          type:
            - integer
            - "null"
      required:
        - score
      type: object
    ThreatStatistics:
      properties:
        avg_score:
          format: double
          type: number
        ip_count:
          format: int64
          type: integer
        max_score:
          format: int64
          type: integer
        status:
          type: string
        total_alerts:
          format: int64
          type: integer
        total_critical:
          format: int64
          type: integer
      required:
        - status
        - ip_count
        - avg_score
        - max_score
        - total_alerts
        - total_critical
      type: object
    TimedBlock:
      properties:
        duration_seconds:
          format: int64
          type: integer
        reason:
          type: string
        until:
          format: date-time
          type: string
      required:
        - until
        - duration_seconds
        - reason
      type: object
    Token:
      properties:
        consumer_id:
          format: int64
          type: integer
        created_at:
          format: date-time
          type: string
        expires_at:
          format: date-time
          type:
            - string
            - "null"
        id:
          format: int64
          type: integer
        kind:
          enum:
            - reporter
            - consumer
            - admin
          type: string
        last_used_at:
          format: date-time
          type:
            - string
            - "null"
        prefix:
          description: The kind's mark and the next 8 characters
          type: string
        raw_token:
          description: Only in the answer that creates the token
          type: string
        reporter_id:
          format: int64
          type: integer
        revoked_at:
          format: date-time
          type:
            - string
            - "null"
        role:
          type: string
        status:
          enum:
            - active
            - expired
            - revoked
          type: string
      required:
        - id
        - kind
        - prefix
        - status
        - expires_at
        - revoked_at
        - last_used_at
        - created_at
      type: object
    TokenInput:
      additionalProperties: false
      properties:
        consumer_id:
          format: int64
          type: integer
        expires_at:
          format: date-time
          type: string
        kind:
          enum:
            - reporter
            - consumer
            - admin
          type: string
        reporter_id:
          format: int64
          type: integer
        role:
          enum:
            - viewer
            - operator
            - admin
          type: string
      required:
        - kind
      type: object
    TokenUpdate:
      additionalProperties: false
      properties:
        expires_at:
          format: date-time
          type:
            - string
            - "null"
      type: object
    User:
      properties:
        active:
          type: boolean
        created_at:
          format: date-time
          type: string
        display_name:
          type: string
        email:
          type: string
        groups:
          description: As of the last sign-in
          items:
            type: string
          type: array
        id:
          format: int64
          type: integer
        last_login_at:
          format: date-time
          type: string
        role:
          enum:
            - none
            - viewer
            - operator
            - admin
          type: string
        role_pinned:
          description: Whether an admin set the role, in place of the group mappings
          type: boolean
        source:
          enum:
            - oidc
            - local
          type: string
        subject:
          description: The provider's name for the user, or the local user name
          type: string
      required:
        - id
        - source
        - subject
        - email
        - display_name
        - groups
        - role
        - role_pinned
        - active
        - last_login_at
        - created_at
      type: object
    UserInput:
      additionalProperties: false
      properties:
        active:
          type: boolean
        role:
          description: Pins the role; null returns it to the group mappings
          type:
            - string
            - "null"
      type: object
    Webhook:
      properties:
        active:
          type: boolean
        created_at:
          format: date-time
          type: string
        dropped:
          description: Events given up on
          format: int64
          type: integer
        host_events:
          description: Whether it is also told of silent hosts
          type: boolean
        id:
          format: int64
          type: integer
        last_error:
          description: Why the last attempt failed; empty if it did not
          type: string
        last_success_at:
          format: date-time
          type:
            - string
            - "null"
        name:
          type: string
        reporter_events:
          description: Whether it is also told of held reporters
          type: boolean
        secret:
          description: The signing key; only in the answer that creates the webhook
          type: string
        url:
          type: string
      required:
        - id
        - name
        - url
        - active
        - host_events
        - reporter_events
        - last_success_at
        - last_error
        - dropped
        - created_at
      type: object
    WebhookInput:
      additionalProperties: false
      properties:
        active:
          type: boolean
        host_events:
          description: true by default
          type: boolean
        name:
          description: The URL's host by default
          type: string
        reporter_events:
          description: true by default
          type: boolean
        secret:
          description: whsec_ and base64, or any text; made up by default
          type: string
        url:
          type: string
      type: object
  securitySchemes:
    X-Irdb-Token:
      in: header
      name: X-Irdb-Token
      type: apiKey
    token:
      scheme: bearer
      type: http
info:
  description: |-
    Reports in, decaying scores, blocklists out.

    Every route under /api/v1 but /join takes a bearer token of the kind that its description names. A token that is unknown, expired, revoked or of another kind gets the same 401. Version 1 only ever gains routes and fields, so ignore the fields that you do not know.
  license:
    identifier: MIT
    name: MIT
  title: IRDB
  version: "1"
openapi: 3.1.0
paths:
  /api/v1/admin/allowlist:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-allowlist
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: ip or subnet
          in: query
          name: kind
          schema:
            type: string
        - description: "An address or CIDR: only the entries that share an address with it"
          in: query
          name: overlaps
          schema:
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageOverride"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List the allowlist
      tags:
        - "admin: allowlist"
    post:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-allowlist
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OverrideInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Override"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create an allowlist entry
      tags:
        - "admin: allowlist"
  /api/v1/admin/allowlist/{id}:
    delete:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-allowlist-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Delete an allowlist entry
      tags:
        - "admin: allowlist"
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-allowlist-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Override"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show an allowlist entry
      tags:
        - "admin: allowlist"
    patch:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-allowlist-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OverrideInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Override"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change an allowlist entry
      tags:
        - "admin: allowlist"
  /api/v1/admin/audit-log:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-audit-log
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - in: query
          name: actor_kind
          schema:
            type: string
        - in: query
          name: actor_id
          schema:
            format: int64
            type: integer
        - in: query
          name: action
          schema:
            type: string
        - in: query
          name: entity_type
          schema:
            type: string
        - in: query
          name: entity_id
          schema:
            type: string
        - description: Inclusive
          in: query
          name: from
          schema:
            format: date-time
            type: string
        - description: Inclusive
          in: query
          name: to
          schema:
            format: date-time
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageAuditEntry"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Search the audit log
      tags:
        - "admin: audit-log"
  /api/v1/admin/audit-log/actions:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-audit-log-actions
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageString"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List the actions that the audit log holds
      tags:
        - "admin: audit-log"
  /api/v1/admin/categories:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-categories
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageCategory"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List categories
      tags:
        - "admin: categories"
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-categories
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/CategoryInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Category"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create a category
      tags:
        - "admin: categories"
  /api/v1/admin/categories/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-categories-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "409":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Conflict
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Delete a category
      tags:
        - "admin: categories"
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-categories-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Category"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a category
      tags:
        - "admin: categories"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-categories-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/CategoryInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Category"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a category
      tags:
        - "admin: categories"
  /api/v1/admin/category-mappings:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-category-mappings
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageCategoryMapping"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List category mappings
      tags:
        - "admin: category-mappings"
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-category-mappings
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/CategoryMappingInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CategoryMapping"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create a category mapping
      tags:
        - "admin: category-mappings"
  /api/v1/admin/category-mappings/defaults:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-category-mappings-defaults
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageCategoryRule"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List the rules that apply where no mapping does, in order
      tags:
        - "admin: category-mappings"
  /api/v1/admin/category-mappings/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-category-mappings-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Delete a category mapping
      tags:
        - "admin: category-mappings"
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-category-mappings-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CategoryMapping"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a category mapping
      tags:
        - "admin: category-mappings"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-category-mappings-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/CategoryMappingInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CategoryMapping"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a category mapping
      tags:
        - "admin: category-mappings"
  /api/v1/admin/concerns:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-concerns
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageConcern"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List all that is wrong, the gravest kinds first
      tags:
        - "admin: concerns"
  /api/v1/admin/config:
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-config
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Config"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show the effective settings
      tags:
        - "admin: config"
  /api/v1/admin/consumers:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-consumers
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageConsumer"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List consumers
      tags:
        - "admin: consumers"
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-consumers
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ConsumerInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Consumer"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create a consumer
      tags:
        - "admin: consumers"
  /api/v1/admin/consumers/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-consumers-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Deactivate a consumer
      tags:
        - "admin: consumers"
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-consumers-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Consumer"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a consumer
      tags:
        - "admin: consumers"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-consumers-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ConsumerInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Consumer"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a consumer
      tags:
        - "admin: consumers"
  /api/v1/admin/feeds:
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-feeds
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageFeed"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List feeds
      tags:
        - "admin: feeds"
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-feeds
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/FeedInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Feed"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create a feed
      tags:
        - "admin: feeds"
  /api/v1/admin/feeds/coverage:
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-feeds-coverage
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageFeedCoverage"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show how the feeds overlap, and how many of our reports each foresaw
      tags:
        - "admin: feeds"
  /api/v1/admin/feeds/presets:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-feeds-presets
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageFeedPreset"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List the well-known feeds
      tags:
        - "admin: feeds"
  /api/v1/admin/feeds/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-feeds-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Delete a feed
      tags:
        - "admin: feeds"
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-feeds-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Feed"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a feed
      tags:
        - "admin: feeds"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-feeds-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/FeedInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Feed"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a feed
      tags:
        - "admin: feeds"
  /api/v1/admin/feeds/{id}/approve:
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-feeds-by-id-approve
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/FeedApproval"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Feed"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "409":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Conflict
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Put a feed's held update in force
      tags:
        - "admin: feeds"
  /api/v1/admin/feeds/{id}/content:
    put:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: put-feeds-by-id-content
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/octet-stream: {}
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Feed"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Replace a feed's entries with a file
      tags:
        - "admin: feeds"
  /api/v1/admin/feeds/{id}/refresh:
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-feeds-by-id-refresh
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Feed"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Fetch a feed now; last_error says if that failed
      tags:
        - "admin: feeds"
  /api/v1/admin/hosts:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-hosts
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: Only the host of this consumer
          in: query
          name: consumer_id
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageHost"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List the hosts, each with its state
      tags:
        - "admin: hosts"
  /api/v1/admin/hosts/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-hosts-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Remove a host; if it had joined, revoke its tokens and free its name
      tags:
        - "admin: hosts"
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-hosts-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Host"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a host
      tags:
        - "admin: hosts"
  /api/v1/admin/invites:
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-invites
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageInvite"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List invites
      tags:
        - "admin: invites"
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-invites
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/InviteInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Invite"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create an invite
      tags:
        - "admin: invites"
  /api/v1/admin/invites/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-invites-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Revoke an invite
      tags:
        - "admin: invites"
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-invites-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Invite"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show an invite
      tags:
        - "admin: invites"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-invites-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/InviteUpdate"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Invite"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change an invite
      tags:
        - "admin: invites"
  /api/v1/admin/ips:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-ips
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: The start of an address, %part% of one, or a CIDR
          in: query
          name: q
          schema:
            type: string
        - description: "A slug: only addresses with a score in that category"
          in: query
          name: category
          schema:
            type: string
        - description: Compared with the highest score, to two decimals
          in: query
          name: min_score
          schema:
            format: double
            type: number
        - description: Compared with the highest score, to two decimals
          in: query
          name: max_score
          schema:
            format: double
            type: number
        - description: allowlisted, manually_blocked, scored or clean
          in: query
          name: status
          schema:
            type: string
        - description: A two-letter code
          in: query
          name: country
          schema:
            type: string
        - in: query
          name: asn
          schema:
            format: int64
            type: integer
        - description: NORMAL, SUSPICIOUS or MALICIOUS
          in: query
          name: threat_status
          schema:
            type: string
        - description: "A policy's name: only addresses that it blocks"
          in: query
          name: blocked_by
          schema:
            type: string
        - description: Only addresses with a report received from then on
          in: query
          name: reported_since
          schema:
            format: date-time
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageAddressSummary"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Search the reported addresses
      tags:
        - "admin: ips"
  /api/v1/admin/ips.csv:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-ips-csv
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: The start of an address, %part% of one, or a CIDR
          in: query
          name: q
          schema:
            type: string
        - description: "A slug: only addresses with a score in that category"
          in: query
          name: category
          schema:
            type: string
        - description: Compared with the highest score, to two decimals
          in: query
          name: min_score
          schema:
            format: double
            type: number
        - description: Compared with the highest score, to two decimals
          in: query
          name: max_score
          schema:
            format: double
            type: number
        - description: allowlisted, manually_blocked, scored or clean
          in: query
          name: status
          schema:
            type: string
        - description: A two-letter code
          in: query
          name: country
          schema:
            type: string
        - in: query
          name: asn
          schema:
            format: int64
            type: integer
        - description: NORMAL, SUSPICIOUS or MALICIOUS
          in: query
          name: threat_status
          schema:
            type: string
        - description: "A policy's name: only addresses that it blocks"
          in: query
          name: blocked_by
          schema:
            type: string
        - description: Only addresses with a report received from then on
          in: query
          name: reported_since
          schema:
            format: date-time
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            text/csv:
              schema:
                type: string
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Export every match of a search, in order of address
      tags:
        - "admin: ips.csv"
  /api/v1/admin/ips/summaries:
    post:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-ips-summaries
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Targets"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Summaries"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Say which policies block each of many addresses
      tags:
        - "admin: ips"
  /api/v1/admin/ips/{ip}:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-ips-by-ip
      parameters:
        - in: path
          name: ip
          required: true
          schema:
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AddressDetail"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show an address, known or not
      tags:
        - "admin: ips"
  /api/v1/admin/ips/{ip}/curves:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-ips-by-ip-curves
      parameters:
        - in: path
          name: ip
          required: true
          schema:
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Curves"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show an address's past and projected scores
      tags:
        - "admin: ips"
  /api/v1/admin/ips/{ip}/forgive:
    post:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-ips-by-ip-forgive
      parameters:
        - in: path
          name: ip
          required: true
          schema:
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ForgiveInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AddressDetail"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Clear an address's scores, threat and reputation
      tags:
        - "admin: ips"
  /api/v1/admin/ips/{ip}/threat:
    put:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: put-ips-by-ip-threat
      parameters:
        - in: path
          name: ip
          required: true
          schema:
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ThreatInput"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AddressThreat"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Set an address's threat score
      tags:
        - "admin: ips"
  /api/v1/admin/jobs:
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-jobs
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageJob"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List the jobs
      tags:
        - "admin: jobs"
  /api/v1/admin/jobs/trigger/{name}:
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-jobs-trigger-by-name
      parameters:
        - in: path
          name: name
          required: true
          schema:
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/JobInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/JobRun"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "409":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Conflict
        "412":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Precondition Failed
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Run a job and wait for it
      tags:
        - "admin: jobs"
  /api/v1/admin/manual-blocks:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-manual-blocks
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: ip or subnet
          in: query
          name: kind
          schema:
            type: string
        - description: "An address or CIDR: only the entries that share an address with it"
          in: query
          name: overlaps
          schema:
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageOverride"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List manual blocks
      tags:
        - "admin: manual-blocks"
    post:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-manual-blocks
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OverrideInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Override"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create a manual block
      tags:
        - "admin: manual-blocks"
  /api/v1/admin/manual-blocks/risks:
    post:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-manual-blocks-risks
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Targets"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Risks"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Say whom blocks of some addresses and CIDRs would lock out
      tags:
        - "admin: manual-blocks"
  /api/v1/admin/manual-blocks/{id}:
    delete:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-manual-blocks-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Delete a manual block
      tags:
        - "admin: manual-blocks"
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-manual-blocks-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Override"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a manual block
      tags:
        - "admin: manual-blocks"
    patch:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-manual-blocks-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OverrideInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Override"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a manual block
      tags:
        - "admin: manual-blocks"
  /api/v1/admin/me:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-me
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Identity"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show who the request acts as
      tags:
        - "admin: me"
  /api/v1/admin/oidc-role-mappings:
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-oidc-role-mappings
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageRoleMapping"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List role mappings
      tags:
        - "admin: oidc-role-mappings"
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-oidc-role-mappings
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RoleMappingInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/RoleMapping"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create a role mapping
      tags:
        - "admin: oidc-role-mappings"
  /api/v1/admin/oidc-role-mappings/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-oidc-role-mappings-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Delete a role mapping
      tags:
        - "admin: oidc-role-mappings"
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-oidc-role-mappings-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/RoleMapping"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a role mapping
      tags:
        - "admin: oidc-role-mappings"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-oidc-role-mappings-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RoleMappingInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/RoleMapping"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a role mapping
      tags:
        - "admin: oidc-role-mappings"
  /api/v1/admin/policies:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-policies
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PagePolicy"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List policies
      tags:
        - "admin: policies"
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-policies
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PolicyInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Policy"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create a policy
      tags:
        - "admin: policies"
  /api/v1/admin/policies/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-policies-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "409":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Conflict
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Delete a policy
      tags:
        - "admin: policies"
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-policies-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Policy"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a policy
      tags:
        - "admin: policies"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-policies-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PolicyInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Policy"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a policy
      tags:
        - "admin: policies"
  /api/v1/admin/policies/{id}/backtest:
    delete:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-policies-by-id-backtest
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Cancel a policy's running backtest
      tags:
        - "admin: policies"
    post:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-policies-by-id-backtest
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/BacktestInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Backtest"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "409":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Conflict
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Replay the past under a policy, with any unsaved changes
      tags:
        - "admin: policies"
  /api/v1/admin/policies/{id}/preview:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-policies-by-id-preview
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Preview"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Preview a policy's list
      tags:
        - "admin: policies"
    post:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-policies-by-id-preview
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PolicyInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Preview"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Preview unsaved changes to a policy
      tags:
        - "admin: policies"
  /api/v1/admin/policies/{id}/risks:
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-policies-by-id-risks
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PolicyInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Risks"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Say whom unsaved changes to a policy would lock out
      tags:
        - "admin: policies"
  /api/v1/admin/reporters:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-reporters
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: If true, only those that are held
          in: query
          name: held
          schema:
            type: boolean
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageReporter"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List reporters
      tags:
        - "admin: reporters"
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-reporters
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ReporterInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Reporter"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create a reporter
      tags:
        - "admin: reporters"
  /api/v1/admin/reporters/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-reporters-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Deactivate a reporter
      tags:
        - "admin: reporters"
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-reporters-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Reporter"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a reporter
      tags:
        - "admin: reporters"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-reporters-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ReporterInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Reporter"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a reporter
      tags:
        - "admin: reporters"
  /api/v1/admin/reporters/{id}/release:
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-reporters-by-id-release
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Release"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Let a held reporter's events count
      tags:
        - "admin: reporters"
  /api/v1/admin/reporters/{id}/release/preview:
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-reporters-by-id-release-preview
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Impact"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show what a release would do to each list
      tags:
        - "admin: reporters"
  /api/v1/admin/reporters/{id}/retract:
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-reporters-by-id-retract
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RetractInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Retraction"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Void what a reporter has sent since a time, or what is held
      tags:
        - "admin: reporters"
  /api/v1/admin/reporters/{id}/retract/preview:
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-reporters-by-id-retract-preview
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RetractInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Impact"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show what a retraction would do to each list
      tags:
        - "admin: reporters"
  /api/v1/admin/reputations:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-reputations
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: ip or email
          in: query
          name: type
          schema:
            type: string
        - description: A part of the object
          in: query
          name: q
          schema:
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageReputationEntry"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Search the iprepd entries, worst first
      tags:
        - "admin: reputations"
  /api/v1/admin/reputations/{type}/{object}:
    delete:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-reputations-by-type-by-object
      parameters:
        - in: path
          name: type
          required: true
          schema:
            type: string
        - in: path
          name: object
          required: true
          schema:
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Delete an iprepd entry
      tags:
        - "admin: reputations"
    put:
      description: "Needs the role operator: an admin token, or the service token with X-Acting-User-Id."
      operationId: put-reputations-by-type-by-object
      parameters:
        - in: path
          name: type
          required: true
          schema:
            type: string
        - in: path
          name: object
          required: true
          schema:
            type: string
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ReputationInput"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ReputationEntry"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Set an iprepd entry
      tags:
        - "admin: reputations"
  /api/v1/admin/retractions:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-retractions
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - in: query
          name: reporter_id
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageRetraction"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List the retractions, newest first
      tags:
        - "admin: retractions"
  /api/v1/admin/retractions/{id}/undo:
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-retractions-by-id-undo
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Retraction"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Undo a retraction
      tags:
        - "admin: retractions"
  /api/v1/admin/retractions/{id}/undo/preview:
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-retractions-by-id-undo-preview
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Impact"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show what undoing a retraction would do to each list
      tags:
        - "admin: retractions"
  /api/v1/admin/stats/activity:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-stats-activity
      parameters:
        - description: 24h (the default), 7d or 30d
          in: query
          name: period
          schema:
            type: string
        - description: By default the policy with the most active consumers
          in: query
          name: policy_id
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Activity"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show what was reported, listed and dropped in a period
      tags:
        - "admin: stats"
  /api/v1/admin/stats/asns:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-stats-asns
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: The dashboard's reference policy by default
          in: query
          name: policy_id
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageASNRank"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Rank autonomous systems by their listed addresses
      tags:
        - "admin: stats"
  /api/v1/admin/stats/countries:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-stats-countries
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Countries"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Count the known addresses by country
      tags:
        - "admin: stats"
  /api/v1/admin/stats/dashboard:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-stats-dashboard
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Dashboard"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show the headline figures
      tags:
        - "admin: stats"
  /api/v1/admin/stats/networks:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-stats-networks
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: The dashboard's reference policy by default
          in: query
          name: policy_id
          schema:
            format: int64
            type: integer
        - description: From 16 to 32. That of the policy's ipv4_network by default, or else 24
          in: query
          name: ipv4_prefix
          schema:
            format: int64
            type: integer
        - description: From 32 to 128. That of the policy's ipv6_network by default, or else 64
          in: query
          name: ipv6_prefix
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageNetworkRank"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Rank networks by their listed addresses
      tags:
        - "admin: stats"
  /api/v1/admin/threats/decay-candidates:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-threats-decay-candidates
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageAddressThreat"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List the addresses that are not NORMAL and have been quiet for a day
      tags:
        - "admin: threats"
  /api/v1/admin/threats/recently-suspicious:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-threats-recently-suspicious
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageAddressThreat"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List the SUSPICIOUS addresses with an incident in the last day
      tags:
        - "admin: threats"
  /api/v1/admin/threats/statistics:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-threats-statistics
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageThreatStatistics"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Sum up the addresses of each threat status
      tags:
        - "admin: threats"
  /api/v1/admin/threats/top-malicious:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-threats-top-malicious
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageAddressThreat"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List the MALICIOUS addresses, highest score first
      tags:
        - "admin: threats"
  /api/v1/admin/tokens:
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-tokens
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageToken"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List tokens
      tags:
        - "admin: tokens"
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-tokens
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/TokenInput"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Token"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create a token
      tags:
        - "admin: tokens"
  /api/v1/admin/tokens/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-tokens-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Revoke a token
      tags:
        - "admin: tokens"
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-tokens-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Token"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a token
      tags:
        - "admin: tokens"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-tokens-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/TokenUpdate"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Token"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a token
      tags:
        - "admin: tokens"
  /api/v1/admin/users:
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-users
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageUser"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List users
      tags:
        - "admin: users"
  /api/v1/admin/users/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-users-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Delete a user
      tags:
        - "admin: users"
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-users-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/User"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a user
      tags:
        - "admin: users"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-users-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/UserInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/User"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a user
      tags:
        - "admin: users"
  /api/v1/admin/webhooks:
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-webhooks
      parameters:
        - description: Page number, from 1
          in: query
          name: page
          schema:
            format: int64
            type: integer
        - description: "Items on a page: 50 by default, at most 200"
          in: query
          name: page_size
          schema:
            format: int64
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PageWebhook"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: List webhooks
      tags:
        - "admin: webhooks"
    post:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: post-webhooks
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/WebhookInput"
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Webhook"
          description: Created
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Create a webhook
      tags:
        - "admin: webhooks"
  /api/v1/admin/webhooks/{id}:
    delete:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: delete-webhooks-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Delete a webhook
      tags:
        - "admin: webhooks"
    get:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-webhooks-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Webhook"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show a webhook
      tags:
        - "admin: webhooks"
    patch:
      description: "Needs the role admin: an admin token, or the service token with X-Acting-User-Id."
      operationId: patch-webhooks-by-id
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: integer
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/WebhookInput"
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Webhook"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Change a webhook
      tags:
        - "admin: webhooks"
  /api/v1/auth/users/check-password:
    post:
      description: Needs the service token.
      operationId: post-auth-users-check-password
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PasswordSignIn"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Identity"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Check the local admin's password, and record the sign-in
      tags:
        - auth
      x-internal: true
  /api/v1/auth/users/upsert-local:
    post:
      description: Needs the service token.
      operationId: post-auth-users-upsert-local
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/LocalSignIn"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Identity"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Record a sign-in of the local admin
      tags:
        - auth
      x-internal: true
  /api/v1/auth/users/upsert-oidc:
    post:
      description: Needs the service token.
      operationId: post-auth-users-upsert-oidc
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OIDCSignIn"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Identity"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Record an OIDC sign-in
      tags:
        - auth
      x-internal: true
  /api/v1/authorize:
    get:
      description: Needs a consumer token, as a bearer token or as the password of Basic authentication.
      operationId: get-authorize
      parameters:
        - description: The token, in place of any header
          in: query
          name: token
          schema:
            type: string
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Forward auth, by any method, for the last address in X-Forwarded-For
      tags:
        - 2. consuming
  /api/v1/blocklist:
    get:
      description: Needs a consumer token, as a bearer token or as the password of Basic authentication.
      operationId: get-blocklist
      parameters:
        - description: text (the default), json, edl, nftables, ipset, nginx, haproxy, mikrotik, csv or mmdb
          in: query
          name: format
          schema:
            type: string
        - description: 4 or 6
          in: query
          name: family
          schema:
            format: int64
            type: integer
        - description: Whether to join neighbouring lines
          in: query
          name: aggregate
          schema:
            type: boolean
        - description: The token, in place of any header
          in: query
          name: token
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Blocklist"
            text/plain:
              schema:
                type: string
          description: OK
        "304":
          description: Not Modified
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "429":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Too Many Requests
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Pull the blocklist (HEAD, If-None-Match and gzip work too)
      tags:
        - 2. consuming
  /api/v1/blocklist/changes:
    get:
      description: Needs a consumer token, as a bearer token or as the password of Basic authentication.
      operationId: get-blocklist-changes
      parameters:
        - description: From the last answer
          in: query
          name: cursor
          schema:
            type: string
        - description: Seconds to wait for a change, at most 60
          in: query
          name: wait
          schema:
            format: int64
            type: integer
        - description: The token, in place of any header
          in: query
          name: token
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Changes"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "429":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Too Many Requests
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Wait for what changes in the blocklist
      tags:
        - 2. consuming
  /api/v1/ext-authz:
    get:
      description: Needs a consumer token in X-Irdb-Token. Authorization and the query are ignored.
      operationId: get-ext-authz
      responses:
        "200":
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - X-Irdb-Token: []
      summary: Forward auth for Envoy, which allows on 200; any path and query may follow
      tags:
        - 2. consuming
  /api/v1/host:
    delete:
      description: Needs a consumer token, as a bearer token or as the password of Basic authentication.
      operationId: delete-host
      responses:
        "204":
          description: No Content
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Leave, as a host that has joined
      tags:
        - 3. hosts
    get:
      description: Needs a consumer token, as a bearer token or as the password of Basic authentication.
      operationId: get-host
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Host"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "404":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Not Found
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Show the token's own host
      tags:
        - 3. hosts
  /api/v1/host/check-in:
    post:
      description: Needs a consumer token, as a bearer token or as the password of Basic authentication.
      operationId: post-host-check-in
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/CheckIn"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CheckInReceipt"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Say which list is in force here
      tags:
        - 3. hosts
  /api/v1/incidents:
    post:
      description: Needs a reporter token.
      operationId: post-incidents
      parameters:
        - description: For 7 days, a repeat with this key gets the first answer and counts once. With another body it gets 422
          in: header
          name: Idempotency-Key
          schema:
            maxLength: 255
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Incident"
        required: true
      responses:
        "202":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AddressThreat"
          description: Accepted
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "422":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unprocessable Entity
        "429":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Too Many Requests
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Record an incident
      tags:
        - 1. reporting
  /api/v1/join:
    post:
      operationId: post-join
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/JoinInput"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Host"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "409":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Conflict
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - {}
      summary: Join with an invite's code; safe to repeat
      tags:
        - 3. hosts
  /api/v1/lookup/{ip}:
    get:
      description: Needs a consumer token, as a bearer token or as the password of Basic authentication.
      operationId: get-lookup-by-ip
      parameters:
        - in: path
          name: ip
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lookup"
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Ask about one address
      tags:
        - 2. consuming
  /api/v1/openapi.yaml:
    get:
      operationId: get-openapi-yaml
      responses:
        "200":
          content:
            application/yaml:
              schema:
                type: string
          description: OK
      security:
        - {}
      summary: Fetch this document
      tags:
        - server
  /api/v1/report:
    post:
      description: Needs a reporter token.
      operationId: post-report
      parameters:
        - description: For 7 days, a repeat with this key gets the first answer and counts once. With another body it gets 422
          in: header
          name: Idempotency-Key
          schema:
            maxLength: 255
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Report"
        required: true
      responses:
        "202":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ReportReceipt"
          description: Accepted
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "422":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unprocessable Entity
        "429":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Too Many Requests
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Report an address
      tags:
        - 1. reporting
  /api/v1/reports:
    post:
      description: Needs a reporter token.
      operationId: post-reports
      parameters:
        - description: For 7 days, a repeat with this key gets the first answer and counts once. With another body it gets 422
          in: header
          name: Idempotency-Key
          schema:
            maxLength: 255
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ReportBatch"
        required: true
      responses:
        "202":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/BatchReceipt"
          description: Accepted
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "413":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Request Entity Too Large
        "422":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unprocessable Entity
        "429":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Too Many Requests
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Report many addresses
      tags:
        - 1. reporting
  /healthz:
    get:
      operationId: get-healthz
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Health"
          description: OK
        "503":
          description: Service Unavailable
      security:
        - {}
      summary: Check the server, its database and its jobs
      tags:
        - server
  /metrics:
    get:
      description: "Needs the role viewer: an admin token, or the service token with X-Acting-User-Id."
      operationId: get-metrics
      parameters:
        - description: With the service token only
          in: header
          name: X-Acting-User-Id
          schema:
            type: integer
        - description: "With the service token only: the session_generation of the user's sign-in"
          in: header
          name: X-Acting-Session-Generation
          schema:
            type: integer
      responses:
        "200":
          content:
            text/plain:
              schema:
                type: string
          description: OK
        "400":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Bad Request
        "401":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Unauthorized
        "403":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Forbidden
        "503":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Error"
          description: Service Unavailable
      security:
        - token: []
      summary: Scrape Prometheus metrics
      tags:
        - server
  /readyz:
    get:
      operationId: get-readyz
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Health"
          description: OK
      security:
        - {}
      summary: Check that the server can answer lists and lookups
      tags:
        - server
