{{- if .Values.ingress.enabled }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "passmint.metadata" . | nindent 2 }}
  annotations:
    {{- toYaml .Values.ingress.annotations | nindent 4 }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ . | quote }}
  {{- end }}
  {{- with .Values.ingress.tlsSecretName }}
  tls:
    - hosts: [{{ include "passmint.host" $ }}]
      secretName: {{ . | quote }}
  {{- end }}
  rules:
    - host: {{ include "passmint.host" . }}
      http:
        paths:
          {{- range include "passmint.publicPaths" . | fromYamlArray }}
          - path: {{ .path }}
            pathType: {{ if .exact }}Exact{{ else }}{{ $.Values.ingress.pathType }}{{ end }}
            backend:
              service: { name: {{ include "passmint.fullname" $ | quote }}, port: { name: http } }
          {{- end }}
{{- end }}
