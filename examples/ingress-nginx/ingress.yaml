# Protects the site `wiki` behind ingress-nginx. It was checked against that project's documentation and nginx template.
# The tests send requests of this shape, and do not run the controller. Its maintenance ended in March 2026.
#
# On the Ingress of Passmint's own host, keep /auth/forward and /auth/check/ from the public.
# Some apps route by a visitor's X-Original-URL or X-Rewrite-URL header, and would serve another page than the one that
# was checked. Have the controller drop both, with a ConfigMap that its proxy-set-headers option names.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: wiki
  annotations:
    # Name the site. The controller takes the host from the Host header, in which a visitor can name another site's.
    nginx.ingress.kubernetes.io/auth-url: http://passmint.default.svc.cluster.local:5000/auth/check/nginx/wiki
    # This turns every 401 into a redirect. Give API and resource paths an Ingress without it.
    nginx.ingress.kubernetes.io/auth-signin: https://$host/.passmint/start?rd=$escaped_request_uri
    nginx.ingress.kubernetes.io/auth-response-headers: X-Auth-Request-User,X-Auth-Request-Email,X-Auth-Request-Name,X-Auth-Request-Groups,X-Auth-Request-Permissions,X-Auth-Request-Access-Token,X-Auth-Request-Scope,X-Auth-Request-Client,X-Auth-Request-Omitted
spec:
  ingressClassName: nginx
  tls:
    - hosts: [wiki.example.org]
      secretName: wiki-tls
  rules:
    - host: wiki.example.org
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: wiki
                port:
                  number: 3000
---
# The controller shows the browser nothing of a check's response, so these paths go to Passmint directly.
# They use the route for Envoy, which reads the Host header and the path.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: wiki-passmint
  annotations:
    nginx.ingress.kubernetes.io/use-regex: "true"
    nginx.ingress.kubernetes.io/rewrite-target: /auth/check/envoy/.passmint/$1
    nginx.ingress.kubernetes.io/proxy-buffer-size: 16k
spec:
  ingressClassName: nginx
  rules:
    - host: wiki.example.org
      http:
        paths:
          - path: /\.passmint/(start|callback|logout)$
            pathType: ImplementationSpecific
            backend:
              service:
                name: passmint
                port:
                  number: 5000
