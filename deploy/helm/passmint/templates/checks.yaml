{{- /* Mistakes that span several values, for which the schema could give no helpful message. */ -}}
{{- with .Values }}

{{- if eq .database.type "sqlite" }}
  {{- if gt (int .replicaCount) 1 }}
    {{- fail "SQLite allows one replica. Set replicaCount to 1, or database.type to postgres." }}
  {{- end }}
  {{- if .database.urlSecret.name }}
    {{- fail "database.urlSecret is for PostgreSQL. Set database.type to postgres." }}
  {{- end }}
{{- else if not .existingSecret }}
  {{- fail "PostgreSQL needs existingSecret: the name of a Secret with the keys DATABASE_URL and OAUTH2_SECRET." }}
{{- end }}

{{- $places := dict
  "HOST" "The chart sets it" "PORT" "Set service.port" "METRICS_PORT" "Set metrics.enabled and metrics.port"
  "OAUTH2_BASE_URL" "Set baseUrl" "OAUTH2_ROUTE_PREFIX" "Set routePrefix"
}}
{{- range $name, $_ := .settings }}
  {{- if hasKey $places $name }}
    {{- fail (printf "Remove %s from settings. %s." $name (get $places $name)) }}
  {{- else if regexMatch "^(DATABASE_URL|OAUTH2_(API_KEY|ADMIN_TOKEN|WEBHOOK_URL))$|_(SECRET|PRIVATE_KEY)$" $name }}
    {{- fail (printf "%s is a secret, and settings are kept in a ConfigMap. Move it to existingSecret." $name) }}
  {{- end }}
{{- end }}

{{- if or .ingress.enabled .httpRoute.enabled }}
  {{- if not .baseUrl }}
    {{- fail "An Ingress or HTTPRoute needs baseUrl, such as https://auth.example.org." }}
  {{- else if trimAll "/" (urlParse .baseUrl).path }}
    {{- fail "The Ingress and the HTTPRoute strip no path. Move the path of baseUrl to the start of routePrefix." }}
  {{- end }}
{{- end }}
{{- if and .httpRoute.enabled (not .httpRoute.parentRefs) }}
  {{- fail "An HTTPRoute needs httpRoute.parentRefs, which names its Gateway." }}
{{- end }}

{{- end }}
