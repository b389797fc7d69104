package emulate

import "github.com/sluice-sdn/sluice/internal/switches/openflow"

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

// liveBucket returns the first bucket whose watched port is up.
func (s *Switch) liveBucket(id uint32) (openflow.Bucket, bool) {
	for _, bucket := range s.groups[id].Buckets {
		if p := s.port(bucket.WatchPort); p != nil && p.up {
			return bucket, true
		}
	}
	return openflow.Bucket{}, false
}
