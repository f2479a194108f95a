{{- if .Values.httpRoute.enabled }}
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  {{- include "passmint.metadata" . | nindent 2 }}
  annotations:
    {{- toYaml .Values.httpRoute.annotations | nindent 4 }}
spec:
  parentRefs:
    {{- toYaml .Values.httpRoute.parentRefs | nindent 4 }}
  hostnames: [{{ include "passmint.host" . }}]
  rules:
    {{- /* Early versions of the Gateway API allow eight matches in a rule. */}}
    {{- range include "passmint.publicPaths" . | fromYamlArray | chunk 8 }}
    - backendRefs:
        - { name: {{ include "passmint.fullname" $ | quote }}, port: {{ $.Values.service.port }} }
      matches:
        {{- range . }}
        - path: { type: {{ if .exact }}Exact{{ else }}PathPrefix{{ end }}, value: {{ .path }} }
        {{- end }}
    {{- end }}
{{- end }}
