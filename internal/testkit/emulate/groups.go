package emulate

import (
	"hash/crc32"
	"slices"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

type group struct {
	openflow.Group
	users int // rules
}

func (g *group) config() openflow.Group { return g.Group }

func (s *Switch) modifyGroups(mod openflow.GroupMod) *openflow.Error {
	id := mod.Group.ID
	old := s.groups[id]
	switch mod.Command {
	case openflow.GroupAdd:
		if old != nil {
			return refuse(openflow.ErrorGroupModFailed, openflow.CodeGroupExists)
		}
		s.groups[id] = &group{Group: mod.Group}
	case openflow.GroupModify:
		if old == nil {
			return refuse(openflow.ErrorGroupModFailed, openflow.CodeUnknownGroup)
		}
		old.Group = mod.Group
	case openflow.GroupDelete:
		if id == openflow.AllGroups {
			s.deleteRules(openflow.AllTables, func(_ shape, _ header, e entry) bool { return e.instructions.Group != 0 })
			clear(s.groups)
		} else if old != nil && old.users > 0 {
			s.deleteRules(openflow.AllTables, func(_ shape, _ header, e entry) bool { return e.instructions.Group == id })
		}
		delete(s.groups, id)
	default:
		return refuse(openflow.ErrorGroupModFailed, openflow.CodeBadGroupCommand)
	}
	return nil
}

// groupOutputs returns the ports to which a group sends the packet.
func (s *Switch) groupOutputs(id uint32, p *packet) (outputs []uint32) {
	g := s.groups[id]
	for _, bucket := range g.Buckets {
		if s.isUp(bucket.WatchPort) {
			return []uint32{bucket.Output}
		}
	}
	branches := g.Branches.List()
	if g.Type == openflow.GroupSelect {
		return s.choose(branches, p)
	}
	for _, branch := range branches {
		outputs = append(outputs, branch.Output)
	}
	return outputs
}

// choose keeps the packets of one connection on one live branch. Its hash is not that of Open vSwitch.
func (s *Switch) choose(branches []openflow.Branch, p *packet) []uint32 {
	branches = slices.DeleteFunc(branches, func(b openflow.Branch) bool { return b.WatchPort != 0 && !s.isUp(b.WatchPort) })
	var total uint32
	for _, branch := range branches {
		total += uint32(branch.Weight)
	}
	fields := pack(&p.Match)
	point := crc32.Update(uint32(s.ID), crc32.IEEETable, fields[:]) % max(total, 1)
	for _, branch := range branches {
		if point < uint32(branch.Weight) {
			return []uint32{branch.Output}
		}
		point -= uint32(branch.Weight)
	}
	return nil
}

func (s *Switch) isUp(number uint32) bool {
	p := s.port(number)
	return p != nil && p.up
}
