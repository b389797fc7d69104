package learning

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/persist"
	"github.com/sluice-sdn/sluice/routing"
)

// Learners are saved a few at a time, so that many of them do not delay requests.
const (
	SaveInterval    = 5 * time.Second
	learnersPerSave = 500
	learnersAtExit  = 50_000
)

// DueRecords returns the records that are to be stored now.
func (l *Learning) DueRecords(now time.Time) []persist.Learner {
	if !l.saves.Due(now, SaveInterval) {
		return nil
	}
	return l.records(learnersPerSave)
}

// LastRecords is DueRecords for a controller that is stopping.
func (l *Learning) LastRecords() []persist.Learner { return l.records(learnersAtExit) }

func (l *Learning) records(limit int) []persist.Learner {
	var records []persist.Learner
	learner, learns := l.router.(routing.Learner)
	for _, pair := range l.taught.Take(limit) {
		src, dst := l.topology.SwitchAt(pair.Src), l.topology.SwitchAt(pair.Dst)
		if !learns || src == nil || dst == nil {
			continue
		}
		shares := learner.Shares(pair)
		record := persist.Learner{
			Src: uint64(src.DPID), Dst: uint64(dst.DPID), Class: l.config.Classes[pair.Class].Name,
			Trees: shares.Trees, Probabilities: shares.Probabilities,
		}
		for _, path := range shares.Paths {
			record.Paths = append(record.Paths, persist.Ports(l.topology.Links(path)))
		}
		records = append(records, record)
	}
	return records
}

// Restore takes a stored learner, and reports false if its switches are gone.
func (l *Learning) Restore(record persist.Learner) bool {
	src, dst := l.topology.Switch(part.DPID(record.Src)), l.topology.Switch(part.DPID(record.Dst))
	if src == nil || dst == nil {
		return false
	}
	learner, learns := l.router.(routing.Learner)
	class, knownClass := l.config.Class(record.Class)
	if learns && knownClass {
		shares := routing.Shares{Pair: routing.Pair{Src: src.Node, Dst: dst.Node, Class: class}, Trees: record.Trees, Probabilities: record.Probabilities}
		for _, ports := range record.Paths {
			shares.Paths = append(shares.Paths, l.topology.PathByPorts(src.DPID, dst.DPID, ports))
		}
		learner.Restore(shares)
	}
	return true
}
