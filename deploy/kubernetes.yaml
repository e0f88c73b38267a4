# Untested: this has not been applied to a cluster. Set the image and the host; the annotations are ingress-nginx's.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: simulario
spec:
  replicas: 2
  selector:
    matchLabels: { app: simulario }
  template:
    metadata:
      labels: { app: simulario }
    spec:
      containers:
        - name: simulario
          image: simulario:latest
          ports:
            - containerPort: 8501
          env:
            - name: SIMULARIO_PUBLIC_URL
              value: https://simulario.example.edu
          resources:
            requests: { cpu: "1", memory: 1Gi }
            limits: { memory: 2Gi }
          readinessProbe:
            httpGet: { path: /_stcore/health, port: 8501 }
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /_stcore/health, port: 8501 }
            initialDelaySeconds: 20
            timeoutSeconds: 10
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
---
apiVersion: v1
kind: Service
metadata:
  name: simulario
spec:
  selector: { app: simulario }
  ports:
    - port: 80
      targetPort: 8501
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: simulario
  annotations:
    nginx.ingress.kubernetes.io/affinity: cookie
    nginx.ingress.kubernetes.io/affinity-mode: persistent
    nginx.ingress.kubernetes.io/session-cookie-name: simulario_route
    nginx.ingress.kubernetes.io/proxy-read-timeout: "86400"
    nginx.ingress.kubernetes.io/proxy-body-size: 22m
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
spec:
  ingressClassName: nginx
  rules:
    - host: simulario.example.edu
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: simulario
                port: { number: 80 }
