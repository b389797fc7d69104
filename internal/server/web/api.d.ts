// The API's answers, as far as the page reads them. Package client defines them. Rates are in bit/s.

interface Status {
  since: string;
  recovering: boolean;
  router: string;
  solver: string;
  classes: string[];
  openflow: string[];
  switches: number;
  links_up: number;
  links_down: number;
  hosts: number;
  active_flows: number;
  waiting_flows: number;
  degraded_flows: number;
  priorities: PriorityClass[];
  warnings: string[];
}

interface PriorityClass {
  class: string;
  admitted: number;
  blocked: number;
  preempted: number;
  active: number;
  waiting: number;
}

interface Topology {
  switches: Switch[];
  links: Link[];
  hosts: Host[];
  host_links: Link[];
  bridges?: Bridge[];
}

interface Bridge {
  ports: string[];
  blocked: string[];
}

interface Switch {
  name: string;
  dpid: string;
  connected: boolean;
  address?: string;
  software?: string;
  meters: boolean;
  rules: number;
  problem?: string;
}

interface Link {
  id: string;
  from: string;
  from_port: number;
  to: string;
  to_port: number;
  state: "up" | "down" | "damped";
  capacity: number;
  capacity_source: "api" | "config" | "default" | "shaper" | "port_speed" | "none";
  reserved: number;
  backup_reserved: number;
  measured_rate: number;
  flows: number;
  degraded_flows: number;
  /** In seconds. */
  delay: number;
  delay_source: "api" | "config" | "netem" | "probes" | "none";
}

interface Host {
  ip: string;
  vlan?: number;
  switch: string;
  port: number;
}

interface Flow {
  id: string;
  src: string;
  dst: string;
  match: { protocol?: string; src_port?: number; dst_port?: number; src_ports?: string; dst_ports?: string; dscp?: number; vlan?: number };
  bandwidth: number;
  priority: number;
  class?: string;
  policy?: string;
  set?: string;
  reverse_bandwidth?: number;
  reverse_path?: string[];
  /** Both in seconds. */
  max_delay?: number;
  delay?: number;
  via?: string[];
  avoid?: string[];
  legs?: Leg[];
  hint?: string;
  state: "active" | "waiting";
  reason?: string;
  path: string[];
  links: string[];
  solver?: string;
  installed: boolean;
  enforced: boolean;
  protect: boolean;
  backup?: string[];
  backup_links?: string[];
  created_at: string;
  expires_at?: string;
  measured_rate: number;
  dropped_packets: number;
  degraded?: { link: string; loss: number; reason: string };
}

interface Leg {
  from: string;
  to: string;
  reverse?: boolean;
  path: string[];
  links: string[];
  backup_links?: string[];
}

interface Amended extends Flow, Pick<Decision, "dry_run" | "moved" | "preempted"> {}

interface FlowList {
  flows: Flow[];
  total: number;
}

interface Decision {
  dry_run: boolean;
  admitted: Flow[];
  blocked: { id: string; reason: string; links: FullLink[] }[];
  failed: { id: string; reason: string }[];
  moved: { id: string; from: string[]; to: string[] }[];
  preempted: { id: string; priority: number; reason: string }[];
}

interface FullLink {
  id: string;
  from: string;
  to: string;
  capacity: number;
  reserved: number;
  backup_reserved: number;
  priorities: { priority: number; flows: number; bandwidth: number }[];
}

interface RouteTrees {
  src: string;
  dst: string;
  class?: string;
  trees: { probability: number; paths: string[][]; links: string[][] }[];
}

interface FeedEvent {
  seq: number;
  time: string;
  kind: string;
  message: string;
  flow?: string;
  by?: string;
  link?: string;
}
