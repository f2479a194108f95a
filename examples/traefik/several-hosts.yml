# One login for several hosts of one domain, for Traefik 3's file provider. Passmint needs:
#   OAUTH2_BASE_URL=https://auth.example.org
#   OAUTH2_COOKIE_DOMAIN=example.org
#   OAUTH2_ALLOWED_ORIGINS=https://*.example.org
http:
  routers:
    # Passmint has this whole host, so its own pages answer at / and /login, and its metadata at /.well-known/.
    passmint:
      # Only the proxy may call /auth/forward and /auth/check.
      # An app could use them to trade the cookies that it sees for new tokens.
      rule: Host(`auth.example.org`) && !Path(`/auth/forward`) && !PathPrefix(`/auth/check/`)
      service: passmint
      tls: {}
    # Add a router and a service for each app.
    wiki:
      rule: Host(`wiki.example.org`)
      middlewares: [passmint]
      service: wiki
      tls: {}
    lab:
      rule: Host(`lab.example.org`)
      middlewares: [passmint]
      service: lab
      tls: {}

  middlewares:
    passmint:
      chain:
        middlewares: [passmint-clean, passmint-check]
    passmint-clean:
      headers:
        # An empty value drops the header. Other proxies name the visitor's request in these, and here a visitor could.
        customRequestHeaders:
          X-Original-URL: ""
          X-Original-Method: ""
    passmint-check:
      forwardAuth:
        # Rules go here, as in &group=staff.
        address: http://passmint:5000/auth/forward?redirect=true
        trustForwardHeader: false
        maxResponseBodySize: 131072
        # Traefik drops the visitor's own headers that match, then copies Passmint's.
        # The dots also catch X_Auth_Request_User, which some apps read as the same name.
        authResponseHeadersRegex: (?i)^X.Auth.Request.

  services:
    passmint:
      loadBalancer:
        servers:
          - url: http://passmint:5000
    wiki:
      loadBalancer:
        servers:
          - url: http://wiki:3000
    lab:
      loadBalancer:
        servers:
          - url: http://lab:3000
