# Sums by job follow the leader from one controller to the next.
# A ratio is NaN while nothing is requested, and NaN passes no alert's threshold.
groups:
  - name: sluice-recording
    rules:
      - record: job_priority_class:sluice_flow_requests:rate5m
        expr: sum by (job, priority_class) (rate(sluice_flow_requests_total[5m]))

      - record: job_priority_class:sluice_flow_blocking:ratio_rate5m
        expr: |
          sum by (job, priority_class) (rate(sluice_flow_requests_total{result="blocked"}[5m]))
          / job_priority_class:sluice_flow_requests:rate5m

      - record: job:sluice_admitted_priority:ratio_rate5m
        expr: |
          sum by (job) (rate(sluice_flow_request_priority_total{result="admitted"}[5m]))
          / sum by (job) (rate(sluice_flow_request_priority_total[5m]))

      - record: job_priority_class:sluice_flow_preemptions:rate5m
        expr: sum by (job, priority_class) (rate(sluice_flow_preemptions_total[5m]))

      - record: job_link:sluice_link_reserved:ratio
        expr: max by (job, link) (sluice_link_reserved_bytes_per_second / (sluice_link_capacity_bytes_per_second > 0))

      - record: job_link:sluice_host_link_reserved:ratio
        expr: max by (job, link) (sluice_host_link_reserved_bytes_per_second / sluice_host_link_capacity_bytes_per_second)

      - record: job:sluice_solves_over_budget:ratio_rate5m
        expr: |
          sum by (job) (rate(sluice_solves_over_budget_total[5m]))
          / sum by (job) (rate(sluice_solve_duration_seconds_count[5m]))
