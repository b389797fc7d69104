apiVersion: 1
datasources:
  # Grafana does not start if this clashes with a data source that it has: by name, by uid, or as a second default.
  - name: Prometheus for Sluice
    uid: prometheus-for-sluice
    type: prometheus
    access: proxy
    # From Grafana's environment, as in http://127.0.0.1:9090.
    url: $PROMETHEUS_URL
    jsonData:
      # The scrape interval, from which Grafana sizes the windows of rates.
      timeInterval: 5s
