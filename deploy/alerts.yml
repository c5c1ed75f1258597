# Prometheus rules for nodes that are scraped under the job name "ampc".
groups:
  - name: ampc
    rules:
      - alert: AmpcNodeDown
        expr: up{job="ampc"} == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: The node does not answer.}
      - alert: AmpcNodeUnhealthy
        expr: ampc_healthy == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: The node cannot do its work. `ampc node status` says why.}
      - alert: AmpcPeerSilent
        expr: ampc_peer_heard == 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "Peer {{ $labels.peer }} is silent, so the committee can afford one fault fewer."}
      - alert: AmpcRoundOverdue
        expr: ampc_oldest_due_round_seconds > 900
        labels: {severity: warning}
        annotations: {summary: A round has been due for 15 minutes.}
      - alert: AmpcDeadlineNear
        expr: ampc_job_deadline_seconds < 3600
        labels: {severity: critical}
        annotations: {summary: "Job {{ $labels.id }} expires within the hour."}
      - alert: AmpcBalanceLow
        expr: ampc_balance_gwei < 5e7
        for: 10m
        labels: {severity: warning}
        annotations: {summary: The node's account has less than 0.05 ETH.}
      - alert: AmpcPeerLies
        expr: increase(ampc_liars_total[1h]) > 0
        labels: {severity: warning}
        annotations: {summary: A peer has sent a wrong share. The log names it.}
