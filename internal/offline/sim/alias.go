package sim

import "math/rand/v2"

// aliasTable draws an index in proportion to its weight in constant time, by
// Walker's method: each slot is shared by its own index and one other.
type aliasTable []aliasSlot

type aliasSlot struct {
	keep  float64
	other int
}

func newAliasTable(weights []float64) aliasTable {
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	table := make(aliasTable, len(weights))
	var light, heavy []int
	for i, weight := range weights {
		table[i] = aliasSlot{keep: weight / total * float64(len(weights)), other: i}
		if table[i].keep < 1 {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	for len(light) > 0 && len(heavy) > 0 {
		taker, giver := light[0], heavy[0]
		light, table[taker].other = light[1:], giver
		if table[giver].keep -= 1 - table[taker].keep; table[giver].keep < 1 {
			light, heavy = append(light, giver), heavy[1:]
		}
	}
	return table
}

func (t aliasTable) draw(random *rand.Rand) int {
	i := random.IntN(len(t))
	if random.Float64() < t[i].keep {
		return i
	}
	return t[i].other
}
