# UNTESTED: written from Traefik's reference, and never run. The nginx and Caddy examples are tested.
# For Traefik 3's file provider. Passmint needs OAUTH2_BASE_URL=https://app.example.org.
http:
  routers:
    passmint:
      # /auth/forward is for the proxy alone: it would trade the gate cookie, which apps see, for new tokens.
      rule: Host(`app.example.org`) && (Path(`/auth`) || PathPrefix(`/auth/`)) && !Path(`/auth/forward`)
      service: passmint
      tls: {}
    app:
      rule: Host(`app.example.org`)
      middlewares: [passmint]
      service: app
      tls: {}

  middlewares:
    passmint:
      forwardAuth:
        # Rules go here, as in &group=staff.
        address: http://passmint:5000/auth/forward?redirect=true
        # Traefik strips the visitor's own headers that match, then copies Passmint's.
        authResponseHeadersRegex: ^X-Auth-Request-

  services:
    passmint:
      loadBalancer:
        servers:
          - url: http://passmint:5000
    app:
      loadBalancer:
        servers:
          - url: http://app:3000
