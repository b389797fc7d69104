# Flows for "sluice flows apply". The addresses are those of Mininet's hosts h1 and h2.
set: office
flows:
  - id: call
    src: 10.0.0.1
    dst: 10.0.0.2
    match: {protocol: udp, dst_ports: 16384-16483}
    bandwidth: 500k
    reverse_bandwidth: 500k
    max_delay: 20ms
    priority: 1000
  - {id: backup, src: 10.0.0.1, dst: 10.0.0.2, match: {protocol: tcp, dst_port: 873}, bandwidth: 4M}
