# These need recording.rules.yml. Each expression ends in its threshold.
groups:
  - name: sluice-admission
    rules:
      - alert: SluiceHighPriorityBlocking
        expr: job_priority_class:sluice_flow_blocking:ratio_rate5m{priority_class!~"0-9|10-99"} > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of requests of priority {{ $labels.priority_class }} are blocked"
          description: "'sluice events' names the links that had no room."

      - alert: SluiceFlowsWaiting
        expr: max by (job, priority_class) (sluice_flows{state="waiting"}) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Flows of priority {{ $labels.priority_class }} have no path: {{ $value }}"
          description: "They were preempted or cut off. 'sluice flows list' says why."

      - alert: SluiceFlowsDegraded
        expr: max by (job, link) (sluice_link_degraded_flows) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Flows do not get their bandwidth on link {{ $labels.link }}: {{ $value }}"
          description: "'sluice status' says why. The link may be slower than its capacity, or filled by its host."

      - alert: SluiceSolverOverBudget
        expr: job:sluice_solves_over_budget:ratio_rate5m > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of solver runs overrun their budget"
          description: "Give the controller more CPU, or raise admission.budget."

  - name: sluice-network
    rules:
      - alert: SluiceLinkNearFull
        expr: job_link:sluice_link_reserved:ratio > 0.9
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} is {{ $value | humanizePercentage }} reserved"
          description: "Further flows that need it will preempt others, or be blocked."

      - alert: SluiceHostLinkNearFull
        expr: job_link:sluice_host_link_reserved:ratio > 0.9
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} is {{ $value | humanizePercentage }} reserved"
          description: "Further flows of its host will preempt others, or be blocked."

      - alert: SluiceLinkDown
        expr: max by (job, link) (sluice_link_up) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} is out of use"
          description: "'sluice topology' shows whether it is down, or held back for flapping."

      - alert: SluiceSwitchLost
        expr: max by (job, switch) (sluice_switch_connected) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Switch {{ $labels.switch }} is not connected"
          description: "No flow can be set up through it. Check the switch and its way to the controller."

      - alert: SluiceSwitchRefusesChanges
        expr: sum by (job, kind) (increase(sluice_switch_refusals_total[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A switch has refused a {{ $labels.kind }}"
          description: "Its table may be full. The controller's log names the switch and its error."

  - name: sluice-controller
    rules:
      - alert: SluiceDown
        expr: up{job=~"sluice.*"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The controller at {{ $labels.instance }} cannot be scraped"
          description: "Switches keep their rules. Unless a standby leads, nothing is admitted or rerouted."

      - alert: SluiceNoLeader
        expr: max by (job) (sluice_leader) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No controller of {{ $labels.job }} leads"
          description: "Nothing is admitted or rerouted. Check that the controllers can reach etcd."

      - alert: SluiceStoreFailing
        expr: increase(sluice_store_write_errors_total[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "The controller at {{ $labels.instance }} has failed to save its state"
          description: "A flow is not acknowledged until it is saved. Check the disk, or etcd."

      - alert: SluiceConfigRefused
        expr: sluice_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The controller at {{ $labels.instance }} has refused its new config"
          description: "It still runs on the old one. Its log says why."
