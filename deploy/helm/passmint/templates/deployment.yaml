{{- $name := include "passmint.fullname" . }}
{{- $isSqlite := eq .Values.database.type "sqlite" }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "passmint.metadata" . | nindent 2 }}
spec:
  replicas: {{ .Values.replicaCount }}
  strategy:
    {{- if $isSqlite }}
    type: Recreate
    {{- else }}
    # An older replica cannot start on a migrated store, so none is stopped before its successor is ready.
    type: RollingUpdate
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
    {{- end }}
  selector:
    matchLabels:
      {{- include "passmint.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "passmint.selector" . | nindent 8 }}
        {{- with .Values.podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      annotations:
        checksum/settings: {{ toJson .Values.settings | sha256sum | quote }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: {{ .Values.terminationGracePeriodSeconds }}
      securityContext:
        {{- toYaml .Values.podSecurityContext | nindent 8 }}
      {{- with .Values }}
      {{- range $key, $value := pick . "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "topologySpreadConstraints" }}
      {{- if $value }}
      {{ $key }}:
        {{- toYaml $value | nindent 8 }}
      {{- end }}
      {{- end }}
      {{- end }}
      containers:
        - name: passmint
          image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          {{- if $isSqlite }}
          # The store and the generated secret are in the folders data and keys below this one.
          workingDir: /var/lib/passmint
          {{- end }}
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          envFrom:
            - configMapRef: { name: {{ $name | quote }} }
            {{- with .Values.existingSecret }}
            - secretRef: { name: {{ . | quote }} }
            {{- end }}
          # These win over a Secret that was made from a .env for another machine.
          env:
            - { name: HOST, value: 0.0.0.0 }
            - { name: PORT, value: "5000" }
            - { name: OAUTH2_ROUTE_PREFIX, value: {{ .Values.routePrefix | quote }} }
            {{- with .Values.baseUrl }}
            - { name: OAUTH2_BASE_URL, value: {{ . | quote }} }
            {{- end }}
            {{- if .Values.metrics.enabled }}
            - { name: METRICS_PORT, value: {{ .Values.metrics.port | quote }} }
            {{- end }}
            {{- if not $isSqlite }}
            # Named, so that a missing key stops the pod. Otherwise each replica would make a SQLite store of its own.
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef:
                  name: {{ .Values.database.urlSecret.name | default .Values.existingSecret | quote }}
                  key: {{ .Values.database.urlSecret.key | quote }}
            {{- end }}
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - { name: http, containerPort: 5000 }
            {{- if .Values.metrics.enabled }}
            - { name: metrics, containerPort: {{ .Values.metrics.port }} }
            {{- end }}
          # The port opens after the migrations, for which this allows ten minutes.
          startupProbe:
            httpGet: { port: http, path: {{ .Values.routePrefix }}/readyz }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: { port: http, path: {{ .Values.routePrefix }}/healthz }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { port: http, path: {{ .Values.routePrefix }}/{{ .Values.readinessRoute }} }
            periodSeconds: 5
            timeoutSeconds: 3
          lifecycle:
            # Proxies go on sending requests for a moment after a pod is told to stop.
            preStop:
              exec: { command: [sleep, "5"] }
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            {{- if $isSqlite }}
            - { name: store, mountPath: /var/lib/passmint }
            {{- end }}
            {{- with .Values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - { name: tmp, emptyDir: {} }
        {{- if $isSqlite }}
        - name: store
          persistentVolumeClaim: { claimName: {{ .Values.persistence.existingClaim | default $name | quote }} }
        {{- end }}
        {{- with .Values.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
