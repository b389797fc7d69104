package shares

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// model is the network at one set of shares and one guess of the offered loads.
type model struct {
	links     []link // only those that some path crosses
	pairs     []*pair
	totalLoad float64

	offered   []float64  // by gate: the guess, in Erlangs
	responses []response // by link, to the guess
	admits    []float64  // by gate, from responses
	implied   []float64  // by gate: what the pairs would offer, given admits
	unit      []float64  // by link: a change of load that it would notice
	linear    linearization

	// stepTime is the longest that a step towards the fixed point took.
	stepTime time.Duration
}

// newModel stops short when ctx ends.
func newModel(ctx context.Context, problem Problem) *model {
	type classLink struct {
		id    network.LinkID
		class network.Class
	}
	m, indexOf := new(model), map[classLink]int{}
	trunk := cmp.Or(problem.Trunk, 1)
	known := expansions{}
	for _, demand := range problem.Demands {
		if ctx.Err() != nil {
			break
		}
		load := demand.Load / float64(trunk)
		paths := make([][]int, len(demand.Paths))
		for i, path := range demand.Paths {
			paths[i] = make([]int, 0, len(path))
			for _, id := range path {
				key := classLink{id, demand.Pair.Class}
				if _, known := indexOf[key]; !known {
					trunks := problem.Ledger.Room(id, key.class) / trunk
					reserved := problem.Routing.Reserved(problem.Ledger.Limit(id, key.class), trunk) / trunk
					indexOf[key] = len(m.links)
					m.links = append(m.links, link{int64(trunks), int64(max(0, min(reserved, trunks-1)))})
					m.unit = append(m.unit, math.Sqrt(1+float64(trunks)))
				}
				index, kind := indexOf[key], alternate
				if demand.Exempt(i) || m.links[index].reserved == 0 {
					kind = exempt
				}
				paths[i] = append(paths[i], 2*index+kind)
				m.unit[index] += load / 1000
			}
		}
		p := newPair(load, paths, known.of(demand.Trees))
		p.setShares(interior(slices.Clone(demand.Probabilities)))
		m.pairs, m.totalLoad = append(m.pairs, p), m.totalLoad+load
	}
	gates := 2 * len(m.links)
	m.offered, m.admits, m.implied = make([]float64, gates), make([]float64, gates), make([]float64, gates)
	m.responses = make([]response, len(m.links))
	return m
}

// interior makes shares add up to 1 with none at 0, from where Eq. 20 could never raise it.
func interior(shares []float64) []float64 {
	const leastShare = 1e-9
	total := 0.0
	for i := range shares {
		shares[i] = max(shares[i], leastShare)
		total += shares[i]
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

// sweep goes once round the fixed point, from offered to implied, and returns their distance.
func (m *model) sweep() float64 {
	for i, l := range m.links {
		m.responses[i] = l.respond([2]float64(m.offered[2*i:]))
		copy(m.admits[2*i:], m.responses[i].admits[:])
	}
	clear(m.implied)
	for _, p := range m.pairs {
		p.carry(m.admits, m.implied)
	}
	distance := 0.0
	for gate := range m.implied {
		m.implied[gate] /= m.admits[gate]
		miss := (m.implied[gate] - m.offered[gate]) / m.unit[gate/2]
		distance += miss * miss
	}
	return math.Sqrt(distance)
}

// settle finds the fixed point, starting from the last one, and reports whether it did.
//
// Substituting implied for offered swings for ever on large links, whose blocking
// is all but a step. So settle follows the drift of offered towards implied by
// implicit steps, which grow into Newton's as the two come close.
func (m *model) settle(ctx context.Context) bool {
	const tolerance, maxSteps = 1e-9, 500
	distance, damping := m.sweep(), 0.0
	from := slices.Clone(m.offered)
	for step := 0; step < maxSteps && distance > tolerance && ctx.Err() == nil; step++ {
		began := time.Now()
		copy(from, m.offered)
		m.linear.update(m)
		drift := make([]float64, len(from))
		for gate := range drift {
			drift[gate] = m.implied[gate] - from[gate]
		}
		for ; ; damping = max(4*damping, 0.05) {
			change, ok := m.linear.step(drift, damping)
			for gate := range change {
				m.offered[gate] = max(0, from[gate]+change[gate])
			}
			// A step is sound if the drift after it is about what the linear model foretold.
			after, surprise := m.sweep(), 0.0
			for gate := range change {
				miss := (m.implied[gate] - m.offered[gate] - damping*change[gate]) / m.unit[gate/2]
				surprise += miss * miss
			}
			m.stepTime, began = max(m.stepTime, time.Since(began)), time.Now()
			if ok && math.Sqrt(surprise) < 0.7*distance || damping > 1e9 || ctx.Err() != nil {
				distance, damping = after, damping/3
				break
			}
		}
	}
	return distance <= tolerance
}

func (m *model) admissibility() float64 {
	admitted := 0.0
	for _, p := range m.pairs {
		admitted += p.load * p.admissibility()
	}
	return min(1, admitted/m.totalLoad)
}

func (m *model) geometricMean() float64 {
	logs := 0.0
	for _, p := range m.pairs {
		logs += math.Log(p.admissibility())
	}
	return math.Exp(logs / float64(len(m.pairs)))
}

// objective is Eq. 17 or Eq. 19, scaled so that its changes compare with those of an admissibility.
func (m *model) objective(goal Goal) float64 {
	if goal == NashBargaining {
		return math.Log(m.geometricMean())
	}
	return m.admissibility()
}

// worth is the derivative of the objective by a pair's admitted Erlangs.
func (m *model) worth(goal Goal, p *pair) float64 {
	if goal == NashBargaining {
		return 1 / (float64(len(m.pairs)) * p.load * p.admissibility())
	}
	return 1 / m.totalLoad
}

// values returns TreePrediction.Value by pair, then tree. Times worth and load,
// it is the derivative of the objective by the tree's share (Eq. 24 and 26).
func (m *model) values(goal Goal) [][]float64 {
	costs := make([]float64, len(m.offered))
	if goal != UserEquilibrium {
		costs = m.gateCosts(goal)
	}
	values := make([][]float64, len(m.pairs))
	for gate := range costs {
		costs[gate] /= m.admits[gate]
	}
	for i, p := range m.pairs {
		worth := m.worth(goal, p)
		var harm byPath
		for _, s := range p.stretches {
			cost := 0.0
			for _, gate := range s.gates {
				cost += costs[gate]
			}
			harm.add(s.paths, cost/worth)
		}
		values[i] = make([]float64, len(p.trees))
		for tree := range p.trees {
			values[i][tree] = p.expect(tree, &harm)
		}
	}
	return values
}

// gateCosts is η of Eq. 24: the derivative of the objective by one more Erlang
// offered at a gate, once the fixed point has shifted. It is mostly negative.
func (m *model) gateCosts(goal Goal) []float64 {
	direct := make([]float64, len(m.offered))
	for gate, gain := range m.gains(goal) {
		for kind, slope := range m.responses[gate/2].slope[gate%2] {
			direct[gate/2*2+kind] += gain * slope
		}
	}
	m.linear.update(m)
	return m.linear.withFeedback(direct)
}

// gains is the derivative of the objective by the logarithm of each gate's admissibility.
func (m *model) gains(goal Goal) []float64 {
	gains := make([]float64, len(m.offered))
	responds := func(gate int32) bool { return m.responses[gate/2].slope[gate%2] != [2]float64{} }
	var slopes byPath
	for _, p := range m.pairs {
		worth := m.worth(goal, p)
		for i := range p.stretches {
			s := &p.stretches[i]
			if !slices.ContainsFunc(s.gates, responds) {
				continue
			}
			gain := worth * p.slopes(s, &slopes)
			for _, gate := range s.gates {
				gains[gate] += gain
			}
		}
	}
	return gains
}

func (m *model) predict(goal Goal) Prediction {
	prediction := Prediction{Admissibility: m.admissibility(), GeometricMean: m.geometricMean()}
	for i, values := range m.values(goal) {
		p := m.pairs[i]
		pair := PairPrediction{Admissibility: p.admissibility(), Trees: make([]TreePrediction, len(values))}
		for tree, value := range values {
			pair.Trees[tree] = TreePrediction{Share: p.shares[tree], Admissibility: p.treeAdmissibility(tree), Value: value}
		}
		prediction.Pairs = append(prediction.Pairs, pair)
	}
	return prediction
}
