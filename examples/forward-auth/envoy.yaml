# Asks IRDB about the client of every request. While IRDB is unreachable, visitors get in.
# Behind a CDN or a load balancer, give IRDB its ranges in FORWARD_AUTH_SKIP_PROXIES.
static_resources:
  listeners:
    - address:
        socket_address: {address: 0.0.0.0, port_value: 8000}
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: web
                # Appends the peer to X-Forwarded-For. Without it, visitors choose the address that is checked.
                use_remote_address: true
                route_config:
                  virtual_hosts:
                    - name: app
                      domains: ["*"]
                      routes:
                        - match: {prefix: /}
                          route: {cluster: app}
                # Drops a visitor's own X-Irdb-* headers, which nothing overwrites while IRDB is unreachable.
                early_header_mutation_extensions:
                  - name: envoy.http.early_header_mutation.header_mutation
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.http.early_header_mutation.header_mutation.v3.HeaderMutation
                      mutations:
                        - remove: x-irdb-action
                        - remove: x-irdb-rate-limit-multiplier
                http_filters:
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      failure_mode_allow: true
                      allowed_headers:
                        patterns:
                          - exact: x-forwarded-for
                      http_service:
                        server_uri: {uri: "http://127.0.0.1:8081", cluster: irdb, timeout: 0.2s}
                        # The final "?" turns the visitor's path into a query, which no proxy on the way
                        # routes by and no server refuses for a stray "%".
                        path_prefix: "/api/v1/ext-authz?"
                        authorization_request:
                          headers_to_add:
                            - {key: x-irdb-token, value: CONSUMER_TOKEN}
                        authorization_response:
                          allowed_upstream_headers:
                            patterns:
                              - exact: x-irdb-action
                              - exact: x-irdb-rate-limit-multiplier
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
  clusters:
    - name: irdb
      load_assignment:
        cluster_name: irdb
        endpoints:
          - lb_endpoints:
              - endpoint: {address: {socket_address: {address: 127.0.0.1, port_value: 8081}}}
    - name: app
      load_assignment:
        cluster_name: app
        endpoints:
          - lb_endpoints:
              - endpoint: {address: {socket_address: {address: 127.0.0.1, port_value: 3000}}}
