# Instance "well" must raise nothing, and instance "ill" every alert.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="ampc",instance="well"}', values: 1x20}
      - {series: 'up{job="ampc",instance="ill"}', values: 0x20}
      - {series: 'ampc_healthy{instance="well"}', values: 1x13 0 1x5}
      - {series: 'ampc_healthy{instance="ill"}', values: 0x20}
      - {series: 'ampc_peer_heard{instance="well",peer="0xa"}', values: 1x10 0x9}
      - {series: 'ampc_peer_heard{instance="ill",peer="0xb"}', values: 0x20}
      - {series: 'ampc_oldest_due_round_seconds{instance="well"}', values: 0+30x20}
      - {series: 'ampc_oldest_due_round_seconds{instance="ill"}', values: 60+60x20}
      - {series: 'ampc_job_deadline_seconds{instance="well",id="0x1"}', values: 86400-60x20}
      - {series: 'ampc_job_deadline_seconds{instance="ill",id="0x2"}', values: 4000-60x20}
      - {series: 'ampc_balance_gwei{instance="well"}', values: 1000000000x20}
      - {series: 'ampc_balance_gwei{instance="ill"}', values: 1000x20}
      - {series: 'ampc_liars_total{instance="well"}', values: 3x20}
      - {series: 'ampc_liars_total{instance="ill"}', values: 0+1x20}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: [{labels: '{instance="ill"}', value: 7}]
    alert_rule_test:
      - alertname: AmpcPeerSilent
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, instance: ill, peer: "0xb"}
            exp_annotations: {summary: "Peer 0xb is silent, so the committee can afford one fault fewer."}
      - alertname: AmpcDeadlineNear
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical, instance: ill, id: "0x2"}
            exp_annotations: {summary: Job 0x2 expires within the hour.}
