# Puts a sign-in before an app that knows nothing of Passmint. For Traefik 3's file provider.
# Passmint needs OAUTH2_BASE_URL=https://app.example.org.
http:
  routers:
    passmint:
      # Only the proxy may call /auth/forward and /auth/check.
      # An app could use them to trade the cookies that it sees for new tokens.
      # The well-known path is where OAuth clients look for Passmint's metadata (RFC 8414).
      rule: >-
        Host(`app.example.org`)
        && (Path(`/auth`) || PathPrefix(`/auth/`) || PathPrefix(`/.well-known/oauth-authorization-server/`))
        && !Path(`/auth/forward`) && !PathPrefix(`/auth/check/`)
      service: passmint
      tls: {}
    app:
      rule: Host(`app.example.org`)
      middlewares: [passmint]
      service: app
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
    app:
      loadBalancer:
        servers:
          - url: http://app:3000
