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
    # The floors of docs/architecture.md. Tests may start a whole server.
    depguard:
      rules:
        public:
          files: ["**/api/*.go", "**/client/*.go", "**/clientip/*.go", "**/middleware/*.go", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal
        ground:
          files: ["**/internal/{score,clock,ipnet,ordered,listformat,config,outbound,password,atomicfile,express,flatjson,recipe}/*.go", "!$test"]
          list-mode: lax
          deny: &internal
            - pkg: github.com/irdb-project/irdb/internal
              desc: imports must point down the floors, and no edge may import another
          allow:
            - github.com/irdb-project/irdb/internal/ipnet
            - github.com/irdb-project/irdb/internal/password
            - github.com/irdb-project/irdb/internal/score
        core:
          files: ["**/internal/{engine,store,geoip}/*.go", "!$test"]
          list-mode: lax
          deny: *internal
          allow:
            - github.com/irdb-project/irdb/internal/atomicfile
            - github.com/irdb-project/irdb/internal/clock
            - github.com/irdb-project/irdb/internal/config
            - github.com/irdb-project/irdb/internal/outbound
            - github.com/irdb-project/irdb/internal/ipnet
            - github.com/irdb-project/irdb/internal/ordered
            - github.com/irdb-project/irdb/internal/score
            - github.com/irdb-project/irdb/internal/store
        use-cases-and-edges:
          files: ["**/internal/{service,jobs,webhook,httpapi,iprepd,bouncer,console,agent,firewall}/*.go", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/cli
            - pkg: github.com/irdb-project/irdb/internal/server
            - pkg: github.com/irdb-project/irdb/internal/httpapi
            - pkg: github.com/irdb-project/irdb/internal/iprepd
            - pkg: github.com/irdb-project/irdb/internal/bouncer
            - pkg: github.com/irdb-project/irdb/internal/console
            - pkg: github.com/irdb-project/irdb/internal/agent
        only-the-agent-drives-firewalls:
          files: ["**/internal/{service,jobs,webhook,httpapi,iprepd,bouncer,console}/*.go", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/firewall
        firewall-knows-no-server:
          files: ["**/internal/firewall/*.go", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/client
        edges:
          files: ["**/internal/{httpapi,iprepd,bouncer,console,agent,firewall}/*.go", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/engine
            - pkg: github.com/irdb-project/irdb/internal/store
        clients-of-the-api:
          files: ["**/internal/{console,agent,firewall}/*.go", "!$test"]
          deny:
            - pkg: github.com/irdb-project/irdb/internal/service
            - pkg: github.com/irdb-project/irdb/internal/jobs

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/irdb-project/irdb]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
