# promtool test rules alerts.test.yml
rule_files: [recording.rules.yml, alerts.rules.yml]
evaluation_interval: 1m
group_eval_order: [sluice-recording, sluice-admission, sluice-network, sluice-controller]

tests:
  - name: blocking counts from priority 100, and neither an idle class nor one refusal does
    interval: 1m
    input_series:
      - series: 'sluice_flow_requests_total{job="sluice", instance="a", result="admitted", priority_class="100-999"}'
        values: 0+90x20
      - series: 'sluice_flow_requests_total{job="sluice", instance="a", result="blocked", priority_class="100-999"}'
        values: 0+10x20
      - series: 'sluice_flow_requests_total{job="sluice", instance="a", result="admitted", priority_class="10-99"}'
        values: 0+10x20
      - series: 'sluice_flow_requests_total{job="sluice", instance="a", result="blocked", priority_class="10-99"}'
        values: 0+90x20
      - series: 'sluice_flow_requests_total{job="sluice", instance="a", result="admitted", priority_class="1000-9999"}'
        values: 0x20
      - series: 'sluice_flow_requests_total{job="sluice", instance="a", result="blocked", priority_class="1000-9999"}'
        values: 0x20
      - series: 'sluice_flow_requests_total{job="sluice", instance="a", result="admitted", priority_class="10000+"}'
        values: 0x20
      - series: 'sluice_flow_requests_total{job="sluice", instance="a", result="blocked", priority_class="10000+"}'
        values: 0x4 1x15
    alert_rule_test:
      - {eval_time: 4m, alertname: SluiceHighPriorityBlocking, exp_alerts: []}
      - eval_time: 9m
        alertname: SluiceHighPriorityBlocking
        exp_alerts:
          - exp_labels: {job: sluice, priority_class: 100-999, severity: critical}
            exp_annotations:
              summary: "10% of requests of priority 100-999 are blocked"
              description: "'sluice events' names the links that had no room."

  - name: flows that wait for long
    interval: 1m
    input_series:
      - series: 'sluice_flows{job="sluice", instance="a", state="waiting", priority_class="0-9"}'
        values: 3x12 0x5
      - series: 'sluice_flows{job="sluice", instance="a", state="waiting", priority_class="10-99"}'
        values: 1x5 0 1x10
      - series: 'sluice_flows{job="sluice", instance="a", state="active", priority_class="100-999"}'
        values: 7x17
    alert_rule_test:
      - {eval_time: 9m, alertname: SluiceFlowsWaiting, exp_alerts: []}
      - eval_time: 11m
        alertname: SluiceFlowsWaiting
        exp_alerts:
          - exp_labels: {job: sluice, priority_class: 0-9, severity: warning}
            exp_annotations:
              summary: "Flows of priority 0-9 have no path: 3"
              description: "They were preempted or cut off. 'sluice flows list' says why."
      - {eval_time: 14m, alertname: SluiceFlowsWaiting, exp_alerts: []}

  - name: overruns are a share of the runs of all solvers
    interval: 1m
    input_series:
      - series: 'sluice_solve_duration_seconds_count{job="sluice", instance="a", solver="auto"}'
        values: 0+60x40
      - series: 'sluice_solve_duration_seconds_count{job="sluice", instance="a", solver="ilp"}'
        values: 0+40x40
      - series: 'sluice_solves_over_budget_total{job="sluice", instance="a"}'
        values: 0+4x14 76+20x25
    alert_rule_test:
      - {eval_time: 14m, alertname: SluiceSolverOverBudget, exp_alerts: []}
      - eval_time: 30m
        alertname: SluiceSolverOverBudget
        exp_alerts:
          - exp_labels: {job: sluice, severity: warning}
            exp_annotations:
              summary: "20% of solver runs overrun their budget"
              description: "Give the controller more CPU, or raise admission.budget."

  - name: a link is near full above 90%, if it has a capacity
    interval: 1m
    input_series:
      - series: 'sluice_link_reserved_bytes_per_second{job="sluice", instance="a", link="s1:2-s2:2"}'
        values: 950x12
      - series: 'sluice_link_capacity_bytes_per_second{job="sluice", instance="a", link="s1:2-s2:2"}'
        values: 1000x12
      - series: 'sluice_link_reserved_bytes_per_second{job="sluice", instance="a", link="s2:2-s1:2"}'
        values: 900x12
      - series: 'sluice_link_capacity_bytes_per_second{job="sluice", instance="a", link="s2:2-s1:2"}'
        values: 1000x12
      - series: 'sluice_link_reserved_bytes_per_second{job="sluice", instance="a", link="s1:3-s3:2"}'
        values: 100x12
      - series: 'sluice_link_capacity_bytes_per_second{job="sluice", instance="a", link="s1:3-s3:2"}'
        values: 0x12
    alert_rule_test:
      - {eval_time: 9m, alertname: SluiceLinkNearFull, exp_alerts: []}
      - eval_time: 11m
        alertname: SluiceLinkNearFull
        exp_alerts:
          - exp_labels: {job: sluice, link: "s1:2-s2:2", severity: warning}
            exp_annotations:
              summary: "Link s1:2-s2:2 is 95% reserved"
              description: "Further flows that need it will preempt others, or be blocked."

  - name: a link that stays down
    interval: 1m
    input_series:
      - series: 'sluice_link_up{job="sluice", instance="a", link="s1:2-s2:2"}'
        values: 1 0x5
      - series: 'sluice_link_up{job="sluice", instance="a", link="s1:3-s3:2"}'
        values: 1 1 1 0 1 1
    alert_rule_test:
      - {eval_time: 2m, alertname: SluiceLinkDown, exp_alerts: []}
      - eval_time: 3m
        alertname: SluiceLinkDown
        exp_alerts:
          - exp_labels: {job: sluice, link: "s1:2-s2:2", severity: warning}
            exp_annotations:
              summary: "Link s1:2-s2:2 is out of use"
              description: "'sluice topology' shows whether it is down, or held back for flapping."

  - name: a lost switch stays one alert when another controller takes over
    interval: 1m
    input_series:
      - series: 'sluice_switch_connected{job="sluice", instance="a", switch="s1"}'
        values: 1 0 0 stale
      - series: 'sluice_switch_connected{job="sluice", instance="b", switch="s1"}'
        values: _ _ _ 0 1
      - series: 'sluice_switch_connected{job="sluice", instance="b", switch="s2"}'
        values: _ _ _ 1 1
    alert_rule_test:
      - {eval_time: 1m, alertname: SluiceSwitchLost, exp_alerts: []}
      - eval_time: 3m
        alertname: SluiceSwitchLost
        exp_alerts:
          - exp_labels: {job: sluice, switch: s1, severity: critical}
            exp_annotations:
              summary: "Switch s1 is not connected"
              description: "No flow can be set up through it. Check the switch and its way to the controller."
      - {eval_time: 4m, alertname: SluiceSwitchLost, exp_alerts: []}

  - name: one refusal is reported for ten minutes
    interval: 1m
    input_series:
      - series: 'sluice_switch_refusals_total{job="sluice", instance="a", kind="meter"}'
        values: 0 0 1x15
      - series: 'sluice_switch_refusals_total{job="sluice", instance="a", kind="rule"}'
        values: 4x17
    alert_rule_test:
      - {eval_time: 1m, alertname: SluiceSwitchRefusesChanges, exp_alerts: []}
      - eval_time: 2m
        alertname: SluiceSwitchRefusesChanges
        exp_alerts:
          - exp_labels: {job: sluice, kind: meter, severity: warning}
            exp_annotations:
              summary: "A switch has refused a meter"
              description: "Its table may be full. The controller's log names the switch and its error."
      - {eval_time: 13m, alertname: SluiceSwitchRefusesChanges, exp_alerts: []}

  - name: only Sluice's own targets count as down
    interval: 1m
    input_series:
      - series: 'up{job="sluice", instance="a"}'
        values: 1 0x5
      - series: 'up{job="node", instance="a"}'
        values: 0x6
    alert_rule_test:
      - {eval_time: 1m, alertname: SluiceDown, exp_alerts: []}
      - eval_time: 2m
        alertname: SluiceDown
        exp_alerts:
          - exp_labels: {job: sluice, instance: a, severity: critical}
            exp_annotations:
              summary: "The controller at a cannot be scraped"
              description: "Switches keep their rules. Unless a standby leads, nothing is admitted or rerouted."

  - name: a standby is no trouble while another leads
    interval: 1m
    input_series:
      - series: 'sluice_leader{job="sluice", instance="a"}'
        values: 1x3 0x3
      - series: 'sluice_leader{job="sluice", instance="b"}'
        values: 0x7
    alert_rule_test:
      - {eval_time: 3m, alertname: SluiceNoLeader, exp_alerts: []}
      - eval_time: 5m
        alertname: SluiceNoLeader
        exp_alerts:
          - exp_labels: {job: sluice, severity: critical}
            exp_annotations:
              summary: "No controller of sluice leads"
              description: "Nothing is admitted or rerouted. Check that the controllers can reach etcd."

  - name: a failed write
    interval: 1m
    input_series:
      - series: 'sluice_store_write_errors_total{job="sluice", instance="a"}'
        values: 0 0 2x10
    alert_rule_test:
      - {eval_time: 1m, alertname: SluiceStoreFailing, exp_alerts: []}
      - eval_time: 2m
        alertname: SluiceStoreFailing
        exp_alerts:
          - exp_labels: {job: sluice, instance: a, severity: critical}
            exp_annotations:
              summary: "The controller at a has failed to save its state"
              description: "A flow is not acknowledged until it is saved. Check the disk, or etcd."
      - {eval_time: 8m, alertname: SluiceStoreFailing, exp_alerts: []}

  - name: a refused config that nobody mends
    interval: 1m
    input_series:
      - series: 'sluice_config_last_reload_successful{job="sluice", instance="a"}'
        values: 1 0x8
    alert_rule_test:
      - {eval_time: 5m, alertname: SluiceConfigRefused, exp_alerts: []}
      - eval_time: 6m
        alertname: SluiceConfigRefused
        exp_alerts:
          - exp_labels: {job: sluice, instance: a, severity: warning}
            exp_annotations:
              summary: "The controller at a has refused its new config"
              description: "It still runs on the old one. Its log says why."

  - name: a host's link that is nearly full, and for a while loses packets
    interval: 1m
    input_series:
      - series: 'sluice_host_link_capacity_bytes_per_second{job="sluice", link="s1:1-host"}'
        values: 100x12
      - series: 'sluice_host_link_reserved_bytes_per_second{job="sluice", link="s1:1-host"}'
        values: 95x12
      - series: 'sluice_link_degraded_flows{job="sluice", link="s1:1-host"}'
        values: _ 2 2 2 stale
    alert_rule_test:
      - {eval_time: 1m, alertname: SluiceFlowsDegraded, exp_alerts: []}
      - eval_time: 2m
        alertname: SluiceFlowsDegraded
        exp_alerts:
          - exp_labels: {job: sluice, link: "s1:1-host", severity: critical}
            exp_annotations:
              summary: "Flows do not get their bandwidth on link s1:1-host: 2"
              description: "'sluice status' says why. The link may be slower than its capacity, or filled by its host."
      - {eval_time: 5m, alertname: SluiceFlowsDegraded, exp_alerts: []}
      - eval_time: 11m
        alertname: SluiceHostLinkNearFull
        exp_alerts:
          - exp_labels: {job: sluice, link: "s1:1-host", severity: warning}
            exp_annotations:
              summary: "Link s1:1-host is 95% reserved"
              description: "Further flows of its host will preempt others, or be blocked."
