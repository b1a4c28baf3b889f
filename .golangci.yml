version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - noctx
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    gocritic:
      disabled-checks: [appendAssign]
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: context-as-argument
        - name: error-return
        - name: error-strings
        - name: var-naming
    # The floors of docs/reference/packages.md. Tests may start a whole server.
    depguard:
      rules:
        public:
          files: ["**/api/*.go", "**/client/*.go", "**/clientip/*.go", "**/middleware/*.go", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal
        below-entry:
          files: ["**/internal/**", "!**/internal/{cli,demo,server,servertest}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/cli$
            - pkg: github.com/irdb-project/irdb/internal/demo
            - pkg: github.com/irdb-project/irdb/internal/server$
        below-edges:
          files: ["**/internal/**", "!**/internal/{cli,demo,server,abuseipdb,bouncer,crowdsec,dnsbl,httpapi,iprepd,servertest}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/abuseipdb
            - pkg: github.com/irdb-project/irdb/internal/bouncer
            - pkg: github.com/irdb-project/irdb/internal/crowdsec
            - pkg: github.com/irdb-project/irdb/internal/dnsbl
            - pkg: github.com/irdb-project/irdb/internal/httpapi
            - pkg: github.com/irdb-project/irdb/internal/iprepd
        below-clients:
          files: ["**/internal/**", "!**/internal/{cli,demo,server,abuseipdb,bouncer,crowdsec,dnsbl,httpapi,iprepd,agent,console,csengine,enrol,fail2ban,firewall,queue,servertest}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/agent
            - pkg: github.com/irdb-project/irdb/internal/console
            - pkg: github.com/irdb-project/irdb/internal/csengine
            - pkg: github.com/irdb-project/irdb/internal/enrol
            - pkg: github.com/irdb-project/irdb/internal/fail2ban
            - pkg: github.com/irdb-project/irdb/internal/firewall
            - pkg: github.com/irdb-project/irdb/internal/queue
        below-use-cases:
          files: ["**/internal/**", "!**/internal/{cli,demo,server,abuseipdb,bouncer,crowdsec,dnsbl,httpapi,iprepd,agent,console,csengine,enrol,fail2ban,firewall,queue,admin,auth,certs,feeds,fleet,ingest,jobs,overview,present,query,refusal,webhook,servertest}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/admin
            - pkg: github.com/irdb-project/irdb/internal/auth
            - pkg: github.com/irdb-project/irdb/internal/certs
            - pkg: github.com/irdb-project/irdb/internal/feeds
            - pkg: github.com/irdb-project/irdb/internal/fleet
            - pkg: github.com/irdb-project/irdb/internal/ingest
            - pkg: github.com/irdb-project/irdb/internal/jobs
            - pkg: github.com/irdb-project/irdb/internal/overview
            - pkg: github.com/irdb-project/irdb/internal/present
            - pkg: github.com/irdb-project/irdb/internal/query
            - pkg: github.com/irdb-project/irdb/internal/refusal
            - pkg: github.com/irdb-project/irdb/internal/webhook
        below-engine:
          files: ["**/internal/**", "!**/internal/{cli,demo,server,abuseipdb,bouncer,crowdsec,dnsbl,httpapi,iprepd,agent,console,csengine,enrol,fail2ban,firewall,queue,admin,auth,certs,feeds,fleet,ingest,jobs,overview,present,query,refusal,webhook,engine,servertest}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/engine
        below-lists:
          files: ["**/internal/**", "!**/internal/{cli,demo,server,abuseipdb,bouncer,crowdsec,dnsbl,httpapi,iprepd,agent,console,csengine,enrol,fail2ban,firewall,queue,admin,auth,certs,feeds,fleet,ingest,jobs,overview,present,query,refusal,webhook,engine,backtest,lists,servertest}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/backtest
            - pkg: github.com/irdb-project/irdb/internal/lists
        below-verdict:
          files: ["**/internal/**", "!**/internal/{cli,demo,server,abuseipdb,bouncer,crowdsec,dnsbl,httpapi,iprepd,agent,console,csengine,enrol,fail2ban,firewall,queue,admin,auth,certs,feeds,fleet,ingest,jobs,overview,present,query,refusal,webhook,engine,backtest,lists,verdict,servertest}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/verdict
        below-state:
          files: ["**/internal/**", "!**/internal/{cli,demo,server,abuseipdb,bouncer,crowdsec,dnsbl,httpapi,iprepd,agent,console,csengine,enrol,fail2ban,firewall,queue,admin,auth,certs,feeds,fleet,ingest,jobs,overview,present,query,refusal,webhook,engine,backtest,lists,verdict,ledger,rules,servertest}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/ledger
            - pkg: github.com/irdb-project/irdb/internal/rules
        below-storage:
          files: ["**/internal/**", "!**/internal/{cli,demo,server,abuseipdb,bouncer,crowdsec,dnsbl,httpapi,iprepd,agent,console,csengine,enrol,fail2ban,firewall,queue,admin,auth,certs,feeds,fleet,ingest,jobs,overview,present,query,refusal,webhook,engine,backtest,lists,verdict,ledger,rules,geoip,store,servertest}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/geoip
            - pkg: github.com/irdb-project/irdb/internal/store
        # An edge imports no other, and reaches the data only through the use cases.
        edges-are-apart:
          files: ["**/internal/{abuseipdb,bouncer,crowdsec,dnsbl,httpapi,iprepd}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/abuseipdb
            - pkg: github.com/irdb-project/irdb/internal/bouncer
            - pkg: github.com/irdb-project/irdb/internal/crowdsec
            - pkg: github.com/irdb-project/irdb/internal/dnsbl
            - pkg: github.com/irdb-project/irdb/internal/httpapi
            - pkg: github.com/irdb-project/irdb/internal/iprepd
            - pkg: github.com/irdb-project/irdb/internal/agent
            - pkg: github.com/irdb-project/irdb/internal/console
            - pkg: github.com/irdb-project/irdb/internal/csengine
            - pkg: github.com/irdb-project/irdb/internal/enrol
            - pkg: github.com/irdb-project/irdb/internal/fail2ban
            - pkg: github.com/irdb-project/irdb/internal/firewall
            - pkg: github.com/irdb-project/irdb/internal/queue
            - pkg: github.com/irdb-project/irdb/internal/engine
            - pkg: github.com/irdb-project/irdb/internal/store
        clients-use-the-api:
          files: ["**/internal/{agent,console,csengine,enrol,fail2ban,firewall,queue}/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/admin
            - pkg: github.com/irdb-project/irdb/internal/auth
            - pkg: github.com/irdb-project/irdb/internal/certs
            - pkg: github.com/irdb-project/irdb/internal/feeds
            - pkg: github.com/irdb-project/irdb/internal/fleet
            - pkg: github.com/irdb-project/irdb/internal/ingest
            - pkg: github.com/irdb-project/irdb/internal/jobs
            - pkg: github.com/irdb-project/irdb/internal/overview
            - pkg: github.com/irdb-project/irdb/internal/present
            - pkg: github.com/irdb-project/irdb/internal/query
            - pkg: github.com/irdb-project/irdb/internal/refusal
            - pkg: github.com/irdb-project/irdb/internal/webhook
            - pkg: github.com/irdb-project/irdb/internal/engine
            - pkg: github.com/irdb-project/irdb/internal/backtest
            - pkg: github.com/irdb-project/irdb/internal/lists
            - pkg: github.com/irdb-project/irdb/internal/verdict
            - pkg: github.com/irdb-project/irdb/internal/ledger
            - pkg: github.com/irdb-project/irdb/internal/rules
            - pkg: github.com/irdb-project/irdb/internal/store
        console-drives-no-firewall:
          files: ["**/internal/console/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/agent
            - pkg: github.com/irdb-project/irdb/internal/firewall
        firewall-knows-no-server:
          files: ["**/internal/firewall/**", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/client
            - pkg: github.com/irdb-project/irdb/internal/agent
            - pkg: github.com/irdb-project/irdb/internal/console
        # Feeds and webhooks send requests of their own.
        use-cases-know-no-request:
          files: ["**/internal/{admin,auth,certs,fleet,ingest,jobs,overview,present,query,refusal}/**", "!$test"]
          deny:
            - pkg: net/http
            - pkg: github.com/irdb-project/irdb/internal/httpkit
        core-knows-no-database:
          files: ["**/internal/{backtest,ledger,lists,rules,verdict}/**", "!$test"]
          deny:
            - pkg: database/sql
            - pkg: net/http
            - pkg: github.com/irdb-project/irdb/internal/clock
            - pkg: github.com/irdb-project/irdb/internal/store

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/irdb-project/irdb]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
