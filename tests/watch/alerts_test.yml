# For promtool test rules. Two replicas report the link wan; the link calm must never raise an alert.
rule_files: [../../docs/examples/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'burstgate_link_stale{link="wan", instance="a"}', values: 0x4 1 0x3 1x10}
      - {series: 'burstgate_link_stale{link="wan", instance="b"}', values: 0x4 1 0x3 1x10}
      - {series: 'burstgate_link_stale{link="calm", instance="a"}', values: 0x20}
    alert_rule_test:
      - {eval_time: 5m, alertname: BurstgateLinkStale}
      - eval_time: 13m
        alertname: BurstgateLinkStale
        exp_alerts:
          - exp_labels: {link: wan, severity: warning}
            exp_annotations:
              summary: Link wan gets no measurements
              description: It cannot see changes in its traffic. Check burstgate watch and its source.

  - interval: 1m
    input_series:
      - {series: 'burstgate_link_overcommitted{link="wan", instance="a"}', values: 0x9 1 1 1 0 1 1 1 0 1 1 1 0 1 1 1 0}
      - {series: 'burstgate_link_overcommitted{link="calm", instance="a"}', values: 0x9 1 0 0 0 1 0 0 0 1 0 0 0 1 0 0 0}
    alert_rule_test:
      - {eval_time: 14m, alertname: BurstgateLinkOvercommitted}
      - eval_time: 25m
        alertname: BurstgateLinkOvercommitted
        exp_alerts:
          - exp_labels: {link: wan, severity: critical}
            exp_annotations:
              summary: Link wan carries more than its target allows
              description: It refuses new flows. End some flows, or see burstgate_link_needed_capacity_bps.

  - interval: 1m
    input_series:
      - {series: 'burstgate_link_drift{link="wan", instance="a"}', values: -0.4x40}
      - {series: 'burstgate_link_drifted{link="wan", instance="a"}', values: 1x40}
      - {series: 'burstgate_link_drift{link="calm", instance="a"}', values: 0.1x40}
      - {series: 'burstgate_link_drifted{link="calm", instance="a"}', values: 0x40}
      - {series: 'burstgate_link_drift{link="unheard", instance="a"}', values: 0.9x40}
      - {series: 'burstgate_link_drifted{link="unheard", instance="a"}', values: 1x40}
      - {series: 'burstgate_link_stale{link="unheard", instance="a"}', values: 1x40}
    alert_rule_test:
      - {eval_time: 20m, alertname: BurstgateLinkDrifted}
      - eval_time: 35m
        alertname: BurstgateLinkDrifted
        exp_alerts:
          - exp_labels: {link: wan, severity: info}
            exp_annotations:
              summary: Traffic on link wan differs from what was declared by -40%
              description: Fit the flows' models again, or declare the traffic that never asks as the background.
