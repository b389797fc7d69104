# Every key that needs no other file, each away from its default.
default_capacity: 10M
host_capacity: 20M
best_effort_floor: 100kbps
links:
  - {between: [s1, s2], capacity: 100M}
  - {between: [s1, 0x0a], port: 3, capacity: 2.5 Gbit/s}
  - {between: [s2, s3], delay: 5ms}
  - {switch: s1, port: 1, capacity: 1G}
policies:
  - {name: voice, match: {protocol: udp, dst_port: 5060}, bandwidth: 1M, priority: 1000}
  - name: télé
    match: {protocol: tcp, src_port: 80, dscp: 0}
    bandwidth: 5000
    class: gold
    protect: yes
    idle_timeout: 1m
classes:
  - {name: gold, share: 0.7}
admission: {solver: ga, budget: 50ms, strict: true, max_hops: 8, move_cost: 0.5, waiting: best_effort, protect_from: 500}
routing:
  router: lri
  final_refusal: true
  goal: nb
  seed: 7
  paths: 5
  attempts: 2
  trunk_reservation: 0
  trees: 9
  short_trees: true
  learn_first_choice: false
  reward_rate: 0.1
  penalty_rate: 0.01
  horizon: 1000
  critical_paths: 3
  protected_pairs: 4
background: {interval: 1m, budget: 2s, delay: true, min_delay_gain: 0.1}
switches: {probe_interval: 2s, audit_interval: 3s, restart_grace: 4s}
limits: {body_bytes: 1_000_000, batch: 2, flows: 3, hosts: 4, switch_connections: 5, http_connections: 6, packet_ins_per_port: 7}
data: state
log: {level: debug, format: json}
openflow:
  listen: [":6653", "[::1]:0"]
http:
  listen: 0.0.0.0:80
  allow_unauthenticated: true
  allowed_hosts: sluice.example.net
  tokens:
    read_only: example-reader
    read_write: [example-writer-1, example-writer-2]
etcd: {endpoints: ["127.0.0.1:2379"], prefix: /lab, advertise: "http://a.example.net", keep_history: true}
