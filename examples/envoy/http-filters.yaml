# Protects sites behind Envoy. This is part of an HTTP connection manager, and `passmint` is a cluster that you define.
# It was checked against Envoy's API reference. The tests send requests of this shape, and do not run Envoy.
#
# Turn the filter off on the route to Passmint's own host, and keep /auth/forward and /auth/check/ from the public there.
# On the apps' routes, list x-original-url, x-rewrite-url, x-forwarded-host and forwarded in request_headers_to_remove.
# Some apps route by these, and would serve another page than the one that was checked.
common_http_protocol_options:
  # Some apps read X_Auth_Request_User as X-Auth-Request-User.
  headers_with_underscores_action: DROP_HEADER
http_filters:
  - name: envoy.filters.http.ext_authz
    typed_config:
      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
      failure_mode_allow: false
      # Envoy sends Host, Authorization, the method and the path by itself, and other headers only if they are listed.
      allowed_headers:
        patterns:
          - exact: cookie
          - exact: accept
          - exact: accept-language
          - exact: upgrade-insecure-requests
          - exact: origin
          - exact: access-control-request-method
          - exact: x-requested-with
          - exact: sec-purpose
          - prefix: sec-fetch-
          - prefix: x-http-method
          - exact: x-method-override
      http_service:
        server_uri:
          uri: http://passmint:5000
          cluster: passmint
          timeout: 5s
        path_prefix: /auth/check/envoy
        authorization_response:
          # These replace the visitor's own. With no allowed_client_headers, a refusal reaches the browser whole.
          allowed_upstream_headers:
            patterns:
              - prefix: x-auth-request-
  - name: envoy.filters.http.router
    typed_config:
      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
