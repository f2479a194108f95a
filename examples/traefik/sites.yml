# Protects any number of sites, on any domains, by the rules that Passmint keeps.
# This file is for Traefik 3's file provider. Passmint needs:
#   OAUTH2_BASE_URL=https://auth.example.org
#   OAUTH2_SITES=wiki,lab
#   OAUTH2_SITE_WIKI_ORIGINS=https://wiki.example.org
#   OAUTH2_SITE_LAB_ORIGINS=https://lab.example.net
http:
  routers:
    # Passmint has this whole host, so its own pages answer at / and /login, and its metadata at /.well-known/.
    passmint:
      # Only the proxy may call /auth/forward and /auth/check.
      # An app could use them to trade the cookies that it sees for new tokens.
      rule: Host(`auth.example.org`) && !Path(`/auth/forward`) && !PathPrefix(`/auth/check/`)
      service: passmint
      tls: {}
    # Add a router and a service for each app. List passmint before any middleware that changes the path.
    wiki:
      rule: Host(`wiki.example.org`)
      middlewares: [passmint]
      service: wiki
      tls: {}
    lab:
      rule: Host(`lab.example.net`)
      middlewares: [passmint]
      service: lab
      tls: {}

  middlewares:
    passmint:
      chain:
        middlewares: [passmint-clean, passmint-check]
    passmint-clean:
      headers:
        # An empty value drops the header. Some apps route by these, and would serve another page than the one that
        # was checked. The app still gets its own name in Host.
        customRequestHeaders:
          X-Original-URL: ""
          X-Rewrite-URL: ""
          X-Forwarded-Host: ""
          Forwarded: ""
    passmint-check:
      forwardAuth:
        address: http://passmint:5000/auth/check/forwarded
        # Keep this off. With it on, a visitor behind a load balancer could name the host and path that are checked.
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
