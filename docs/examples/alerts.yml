# Prometheus alert rules for Burstgate's links. List this file under rule_files in prometheus.yml.
# Every replica gives the same figures, so each rule keeps one series for a link.
groups:
  - name: burstgate
    rules:
      - alert: BurstgateLinkStale
        expr: max without (instance) (burstgate_link_stale) == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "Link {{ $labels.link }} gets no measurements"
          description: "It cannot see changes in its traffic. Check burstgate watch and its source."

      - alert: BurstgateLinkOvercommitted
        # A link near its limit goes over and under it, so this asks for most of the time, not all of it.
        expr: max without (instance) (avg_over_time(burstgate_link_overcommitted[10m])) > 0.5
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "Link {{ $labels.link }} carries more than its target allows"
          description: "It refuses new flows. End some flows, or see burstgate_link_needed_capacity_bps."

      - alert: BurstgateLinkDrifted
        expr: >-
          max without (instance) (
            burstgate_link_drift and burstgate_link_drifted == 1 unless burstgate_link_stale == 1
          )
        for: 30m
        labels:
          severity: info
        annotations:
          summary: "Traffic on link {{ $labels.link }} differs from what was declared by {{ $value | humanizePercentage }}"
          description: "Fit the flows' models again, or declare the traffic that never asks as the background."
