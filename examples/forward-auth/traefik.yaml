# Dynamic configuration. Add "irdb" to a router's middlewares. While IRDB is unreachable, visitors get 500.
#
# Behind a CDN or a load balancer, Traefik appends that proxy's address to X-Forwarded-For. Then:
#   1. List its ranges in the entry point's forwardedHeaders.trustedIPs (static configuration).
#   2. Give IRDB the same ranges in FORWARD_AUTH_SKIP_PROXIES.
#   3. Set trustForwardHeader to true.
http:
  middlewares:
    irdb:
      forwardAuth:
        # Traefik cannot add a header to this request alone, so the token goes in the URL.
        address: "http://127.0.0.1:8081/api/v1/authorize?token=CONSUMER_TOKEN"
        trustForwardHeader: false
        authResponseHeaders:
          - X-Irdb-Action
          - X-Irdb-Rate-Limit-Multiplier
