package admission

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

func (c *Core) describe(steps []step, loss Kind) []Change {
	var takers map[network.LinkID]*flow
	changes := make([]Change, len(steps))
	for i, s := range steps {
		f := s.flow
		change := Change{Kind: s.kind(loss), ID: f.ID, Priority: f.Priority, Route: f.route(), From: s.route.Path, Link: -1}
		if s.disturbed() {
			if takers == nil {
				takers = takersOf(steps)
			}
			change.By, change.Link = c.blame(s, takers, loss)
		}
		if s.lost() && change.By != "" {
			change.Kind = Preempted
		}
		changes[i] = change
	}
	return changes
}

func (s step) kind(loss Kind) Kind {
	switch {
	case s.flow.pending:
		return Admitted
	case s.gained():
		return Resumed
	case s.lost():
		return loss
	case s.disturbed():
		return Moved
	}
	return BackupChanged
}

// left lists the links that a flow has given up.
func (s step) left() network.Path {
	before := s.flow.links(s.route)
	if !s.flow.held() {
		return before
	}
	now := s.flow.links(s.flow.route())
	return slices.DeleteFunc(slices.Clone(before), func(id network.LinkID) bool { return slices.Contains(now, id) })
}

// takersOf maps each link to the highest-ranking flow that has just come onto it.
func takersOf(steps []step) map[network.LinkID]*flow {
	takers := map[network.LinkID]*flow{}
	for _, s := range steps {
		if !s.flow.held() {
			continue
		}
		for i, l := range s.flow.legs {
			for _, id := range slices.Concat(l.access, l.Path, l.Backup) {
				stayed := s.route.held() && (id.IsLeaf() || slices.Contains(s.route.leg(i).Path, id))
				if takers[id] == nil && !stayed {
					takers[id] = s.flow
				}
			}
		}
	}
	return takers
}

// trouble picks the link that best explains why a flow left: one that is full and has a taker.
func (c *Core) trouble(s step, takers map[network.LinkID]*flow) (link network.LinkID, evident bool) {
	link, most := network.LinkID(-1), -1
	for _, id := range s.left() {
		evidence := 0
		if slices.ContainsFunc(s.flow.legs, func(l *leg) bool { return !c.hasRoom(id, l) }) {
			evidence += 2
		}
		if takers[id] != nil && takers[id] != s.flow {
			evidence++
		}
		if evidence > most {
			link, most = id, evidence
		}
	}
	return link, most >= 2
}

// blame says for whose sake a flow was disturbed, and on which link.
func (c *Core) blame(s step, takers map[network.LinkID]*flow, loss Kind) (by string, link network.LinkID) {
	left, culprit := s.left(), c.culprit(s.flow)
	broken := slices.IndexFunc(left, c.down)
	if broken >= 0 && (culprit == s.flow || loss == CutOff) {
		return "", left[broken]
	}
	link, evident := c.trouble(s, takers)
	switch {
	case culprit != s.flow && link >= 0:
		return culprit.ID, link
	case evident:
		return "", link
	}
	return "", -1
}

// culprit is the flow for whose sake f was disturbed, or f itself. A culprit that
// has lost its route in turn passes the blame on.
func (c *Core) culprit(f *flow) *flow {
	by := f
	for range len(c.blamed) {
		if c.blamed[by] == nil {
			break
		}
		by = c.blamed[by]
		if by.held() {
			break
		}
	}
	return by
}

// accuse records for whose sake a flow was disturbed. Only the loss of its route outweighs an earlier record.
func (c *Core) accuse(f, by *flow) {
	if c.blamed == nil {
		c.blamed = map[*flow]*flow{}
	}
	if f != by && (c.blamed[f] == nil || !f.held()) {
		c.blamed[f] = by
	}
}

// accuseNewcomers traces each disturbance of a solver's plan, from taker to taker, to a flow that it admitted.
func (c *Core) accuseNewcomers(mark int) {
	steps := c.net(mark)
	first := slices.IndexFunc(steps, step.gained)
	if first < 0 {
		return
	}
	takers, stepOf := takersOf(steps), map[*flow]step{}
	for _, s := range steps {
		stepOf[s.flow] = s
	}
	for _, s := range steps {
		if !s.disturbed() {
			continue
		}
		by := s
		for hops := 0; by.flow != nil && !by.gained() && hops < longestTrace; hops++ {
			link, _ := c.trouble(by, takers)
			by = stepOf[takers[link]]
		}
		// The plan weighed its newcomers together, and a lower one alone could not have preempted the flow.
		if by.flow == nil || !by.gained() || s.lost() && by.flow.Priority <= s.flow.Priority {
			by = steps[first]
		}
		c.accuse(s.flow, by.flow)
	}
}

// longestTrace ends a trace that goes round in a circle of moves.
const longestTrace = 8
