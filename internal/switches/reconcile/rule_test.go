package reconcile

import (
	"math/rand"
	"reflect"
	"testing"
	"testing/quick"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

func TestAKeyKeepsEveryFieldOfAMatch(t *testing.T) {
	random := rand.New(rand.NewSource(1))
	for range 10 {
		value, _ := quick.Value(reflect.TypeFor[openflow.Rule](), random)
		rule := value.Interface().(openflow.Rule)
		rule.Match.Other = ""
		key, body := splitRule(rule)
		again, _ := splitRule(rule)
		if got := joinRule(key, body); got != rule || key != again {
			t.Fatalf("%#v came back as %#v", rule, got)
		}
	}
}
