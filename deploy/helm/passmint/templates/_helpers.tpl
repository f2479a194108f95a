{{- define "passmint.fullname" -}}
{{- $name := contains .Chart.Name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 63 | trimSuffix "-" -}}
{{- end -}}

{{- define "passmint.selector" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "passmint.metadata" -}}
name: {{ include "passmint.fullname" . | quote }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "passmint.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ .Release.Service }}
  helm.sh/chart: {{ .Chart.Name }}-{{ .Chart.Version | replace "+" "_" }}
{{- end -}}

{{- define "passmint.host" -}}
{{- (urlParse .Values.baseUrl).hostname | lower | quote -}}
{{- end -}}

{{/*
The paths that the Ingress and the HTTPRoute pass on. "forward" and "check" are left out, because they are for the
proxy alone. Neither kind of object can refuse a path, and a rule that diverted those two would miss spellings such as
/auth/%66orward.
*/}}
{{- define "passmint.publicPaths" -}}
{{- $prefix := .Values.routePrefix -}}
{{- $routes := list
  ".well-known" "account" "admin" "assets" "backchannel-logout" "callback" "connect" "console" "device" "disconnect"
  "error" "handoff" "healthz" "info" "introspect" "login" "logout" "me" "oidc" "openapi.json" "providers" "readyz"
  "refresh" "revoke" "saml" "signed-out" "test-login" "token" "url" "verify" "waiting"
-}}
{{- range $routes }}
- path: {{ $prefix }}/{{ . }}
{{- end }}
- path: /.well-known/oauth-authorization-server{{ $prefix }}
{{- if .Values.routeHomePage }}
- { path: /, exact: true }
- { path: /login, exact: true }
{{- end }}
{{- end -}}
