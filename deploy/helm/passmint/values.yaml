# docs/deploying.md in Passmint's repository has examples.

# No image is published. Build the Dockerfile and push the result to your registry.
image:
  repository: passmint
  # By default, the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# By default, objects are named after the release.
fullnameOverride: ""

# The public URL, such as https://auth.example.org. The Ingress and the HTTPRoute take their host from it.
baseUrl: ""
routePrefix: /auth

# Settings that are not secret, by the names in docs/settings.md. Lists and maps are passed as JSON.
settings: {}
#  OAUTH2_PRESET: github
#  OAUTH2_CLIENT_ID: Iv1.example

# The name of a Secret whose keys are settings too, such as OAUTH2_CLIENT_SECRET. The chart creates no Secret.
existingSecret: ""

database:
  # sqlite keeps the store on a volume and allows one replica.
  # postgres needs the keys DATABASE_URL and OAUTH2_SECRET in existingSecret.
  type: sqlite
  # Takes DATABASE_URL from another Secret, such as the one that a PostgreSQL operator writes.
  urlSecret:
    name: ""
    key: DATABASE_URL

replicaCount: 1

# The volume for SQLite. It must be a block device or a local disk, and not a network file system.
persistence:
  existingClaim: ""
  storageClass: ""
  size: 1Gi

service:
  type: ClusterIP
  port: 80
  annotations: {}

# Prometheus metrics need no credential, so their port is on the pod and not on the Service.
metrics:
  enabled: false
  port: 9090

ingress:
  enabled: false
  className: ""
  annotations: {}
  # The Secret with the host's certificate.
  tlsSecretName: ""
  # Use ImplementationSpecific with a controller that refuses a dot in a path of type Prefix.
  pathType: Prefix

httpRoute:
  enabled: false
  annotations: {}
  parentRefs: []
  #  - name: gateway
  #    namespace: gateway-system
# Also routes / and /login to the built-in pages. Turn it on when no app shares the host.
routeHomePage: false

# healthz keeps token checks going from memory while the database is unavailable.
# readyz takes every replica out of the Service for that time.
readinessRoute: healthz

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

# Five seconds to leave the Service, then up to 3 times OAUTH2_HTTP_TIMEOUT plus 5 seconds for requests in flight.
terminationGracePeriodSeconds: 45

resources:
  requests:
    cpu: 100m
    memory: 192Mi
  limits:
    memory: 512Mi

# These two meet the "restricted" Pod Security Standard.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile:
    type: RuntimeDefault
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

# For files, such as a signing key, a hooks module or a certificate authority. Name them by absolute paths.
extraEnv: []
extraVolumes: []
extraVolumeMounts: []

podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
topologySpreadConstraints: []
