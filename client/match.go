package client

// Protocol is an IP protocol by name: "tcp", "udp", "sctp" or "icmp". Empty means any.
type Protocol string

// The protocols that a Match may name.
const (
	ICMP Protocol = "icmp"
	TCP  Protocol = "tcp"
	UDP  Protocol = "udp"
	SCTP Protocol = "sctp"
)

// Number is the protocol's number in the IP header, or 0 for any or an unknown one.
func (p Protocol) Number() uint8 {
	switch p {
	case ICMP:
		return 1
	case TCP:
		return 6
	case UDP:
		return 17
	case SCTP:
		return 132
	}
	return 0
}

// PortRange is ports from one to another, as in "5000-5010".
type PortRange string

// Match selects IP packets. Fields that are left out match anything, but for VLAN.
type Match struct {
	Protocol Protocol `json:"protocol,omitempty" enum:"tcp,udp,sctp,icmp" doc:"Match only this protocol"`
	SrcPort  uint16   `json:"src_port,omitempty" minimum:"1" doc:"Match only this source port; needs tcp, udp or sctp"`
	DstPort  uint16   `json:"dst_port,omitempty" minimum:"1" doc:"Match only this destination port; needs tcp, udp or sctp"`
	DSCP     *uint8   `json:"dscp,omitempty" maximum:"63" doc:"Match only this DSCP value, from 0 to 63"`
	// VLAN 0 is frames without a tag. In a policy it is any.
	VLAN uint16 `json:"vlan,omitempty" minimum:"1" maximum:"4094" doc:"The sender's VLAN, if it tags its frames"`

	SrcPorts PortRange `json:"src_ports,omitempty" doc:"Match only this range of source ports, such as 5000-5010"`
	DstPorts PortRange `json:"dst_ports,omitempty" doc:"Match only this range of destination ports, such as 5000-5010"`
}
