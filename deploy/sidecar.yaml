# Toolbridge as a native sidecar (Kubernetes 1.29 or later). Replace the images and the config, and create the Secret
# "toolbridge" with the key "redis-url".
apiVersion: v1
kind: ConfigMap
metadata:
  name: toolbridge
data:
  toolbridge.yaml: |
    store:
      redis: ${REDIS_URL}
    server:
      drainTimeout: 20s
    functions:
      - type: function
        function:
          name: get_order
          description: Looks up an order.
          parameters:
            type: object
            required: [id]
            properties:
              id: {type: string}
        http:
          url: "http://127.0.0.1:8080/orders/{id}"
          method: GET
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: app
spec:
  replicas: 2
  selector:
    matchLabels:
      app: app
  template:
    metadata:
      labels:
        app: app
    spec:
      # The application stops first, and the bridge drains in what is left.
      terminationGracePeriodSeconds: 60
      initContainers:
        - name: toolbridge
          image: toolbridge:0.1.0
          # This makes it a sidecar: it is ready before the application starts, and stops after it.
          restartPolicy: Always
          args: [serve, --config, /etc/toolbridge/toolbridge.yaml]
          env:
            - name: REDIS_URL
              valueFrom:
                secretKeyRef:
                  name: toolbridge
                  key: redis-url
          # The bridge listens on loopback, which the pod's containers share but an httpGet probe cannot reach.
          startupProbe:
            exec:
              command: [curl, -fsS, -o, /dev/null, "http://127.0.0.1:8750/ready"]
            periodSeconds: 1
            timeoutSeconds: 3
            failureThreshold: 120
          readinessProbe:
            exec:
              command: [curl, -fsS, -o, /dev/null, "http://127.0.0.1:8750/ready"]
            periodSeconds: 10
            timeoutSeconds: 3
          livenessProbe:
            exec:
              command: [curl, -fsS, -o, /dev/null, "http://127.0.0.1:8750/health"]
            periodSeconds: 10
            timeoutSeconds: 3
          # The heap may grow to half of the memory limit. Stdio servers run in this container and need more.
          resources:
            requests:
              cpu: 250m
              memory: 256Mi
            limits:
              memory: 768Mi
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
            seccompProfile:
              type: RuntimeDefault
          volumeMounts:
            # The whole folder, since a file mounted with subPath never gets a changed ConfigMap.
            - name: config
              mountPath: /etc/toolbridge
              readOnly: true
            # Netty unpacks its epoll library here.
            - name: tmp
              mountPath: /tmp
      containers:
        - name: app
          image: your-application:1.0
          env:
            - name: TOOLBRIDGE_URL
              value: http://127.0.0.1:8750
      volumes:
        - name: config
          configMap:
            name: toolbridge
        - name: tmp
          emptyDir:
            sizeLimit: 64Mi
