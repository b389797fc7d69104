package openflow

// Role is what a switch allows one of its controllers to do.
type Role uint32

// A connection starts as RoleEqual.
const (
	RoleNoChange Role = iota // only ask for the role and the generation
	RoleEqual                // full access
	RoleMaster               // full access; the previous master becomes a slave
	RoleSlave                // read only, and no packet-ins
)

// RoleRequest claims a role. A switch refuses a claim to be master or slave
// whose generation is older than one it has seen.
type RoleRequest struct {
	Role       Role
	Generation uint64
}

// RoleReply gives the connection's role and the switch's latest generation,
// which is all ones if it has seen none.
type RoleReply struct {
	Role       Role
	Generation uint64
}

func (m RoleRequest) encode(b []byte) ([]byte, uint8) {
	return put64(pad(put32(b, uint32(m.Role)), 4), m.Generation), typeRoleRequest
}

func (m RoleReply) encode(b []byte) ([]byte, uint8) {
	b, _ = RoleRequest(m).encode(b)
	return b, typeRoleReply
}

func decodeRole(c *cursor) RoleRequest {
	role := Role(c.u32())
	c.skip(4)
	return RoleRequest{Role: role, Generation: c.u64()}
}
