# Sluice's config. Every key is optional, and docs/config.md describes them all.
# To use a setting, remove the "#" before it and before its section. Then:
#
#   sluice check --config /etc/sluice/sluice.yaml && systemctl reload sluice

# Each direction of each link between switches, and of each link to a host.
# Without them, Sluice reads the shapers of the ports that are on this machine.
#default_capacity: 1G
#host_capacity: 1G
#links:
#  - {between: [s1, s2], capacity: 100M, delay: 5ms}
#  - {switch: s1, port: 1, capacity: 10M}

# Traffic that leaves a subnet goes through its gateway, and is reserved on both sides of it.
#subnets:
#  - {prefix: 192.168.1.0/24, gateway: 192.168.1.1}

# Reservations for traffic that nobody asks for, started by its first packet.
#policies:
#  - {name: voice, match: {protocol: udp, dst_port: 5060}, bandwidth: 1M, priority: 1000}

# A share of every link that only the flows of one class may use. Needs a restart.
#classes:
#  - {name: gold, share: 0.3}

# Sluice listens on loopback only, until it is told otherwise. Needs a restart.
#openflow:
#  listen: ":6653"
#http:
#  listen: ":8653"
#  # One token a line; "openssl rand -hex 16" makes one.
#  tokens: {read_write_file: tokens}

# The values from here on are the defaults.

#admission:
#  # Time for one decision when there is no room.
#  budget: 100ms
#  # true: never give up a flow for any number of lower priority.
#  strict: false
#  # The packets of a preempted flow: drop or best_effort.
#  waiting: drop
#  # From this priority up, flows get a backup path. 0: none does.
#  protect_from: 0

#routing:
#  router: lrep

#log:
#  level: info
#  format: text
