# The application that the http-* and network-* files in experiments/ aim at. It has no sidecar: the first fault attaches an agent.
# The visitor logs how its calls went, once a second:
#   kubectl logs -f deployment/visitor
apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
spec:
  selector:
    matchLabels: { app: web }
  template:
    metadata:
      labels: { app: web }
    spec:
      containers:
        - name: app
          image: busybox:1.37
          command:
            - sh
            - -c
            - |
              mkdir -p /tmp/www/api && cd /tmp/www
              echo ok > index.html
              echo '{"item": "helmet", "stock": 7}' > api/stock.json
              trap exit TERM
              httpd -f -p 8080 & wait
          readinessProbe:
            httpGet: { path: /, port: 8080 }
            periodSeconds: 2
---
apiVersion: v1
kind: Service
metadata:
  name: web
spec:
  selector: { app: web }
  ports:
    - { port: 80, targetPort: 8080 }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: visitor
spec:
  selector:
    matchLabels: { app: visitor }
  template:
    metadata:
      labels: { app: visitor }
    spec:
      containers:
        - name: app
          image: busybox:1.37
          command:
            - sh
            - -c
            - |
              trap exit TERM
              while sleep 1; do
                began=$(date +%s)
                answer=$(timeout 10 wget -q -O - http://web/api/stock.json 2>&1)
                echo "after $(($(date +%s) - began))s: ${answer:-no answer}"
              done
