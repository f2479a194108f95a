apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "passmint.metadata" . | nindent 2 }}
data:
  {{- range $name, $value := .Values.settings }}
  {{- if not (kindIs "invalid" $value) }}
  {{- /* Without JSON, Helm would write a million as 1e+06. */}}
  {{ $name | quote }}: {{ kindIs "string" $value | ternary $value (toJson $value) | quote }}
  {{- end }}
  {{- end }}
