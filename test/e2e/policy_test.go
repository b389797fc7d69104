package e2e

import (
	"fmt"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

func TestPolicies(t *testing.T) {
	b := start(t, diamond(), `
admission: {waiting: best_effort}
policies:
  - {name: voice, match: {protocol: udp, dst_port: 5060}, bandwidth: 4M, priority: 1000, idle_timeout: 1s}
`)
	awaitPolicyFlows := func(t *testing.T, want int) (flows []client.Flow) {
		t.Helper()
		lab.Eventually(t, func() error {
			flows = nil
			for _, flow := range b.c.Flows(t) {
				if flow.Policy == "voice" && flow.Installed {
					flows = append(flows, flow)
				}
			}
			if len(flows) != want {
				return fmt.Errorf("want %d flows of the policy: %+v", want, flows)
			}
			return nil
		})
		return flows
	}

	b.run(t, "matching traffic gets a flow until it is idle", func(t *testing.T) {
		// Best effort's rules come first, and must not hide the policy's traffic.
		b.PingAll(t)
		b.send(t, 5061, mbps)
		awaitPolicyFlows(t, 0)

		call := b.send(t, 5060, 8*mbps)
		first := awaitPolicyFlows(t, 1)[0]
		if first.Src != "10.0.0.1" || first.Dst != "10.0.0.4" || first.Bandwidth != 4*mbps || first.Priority != 1000 {
			t.Errorf("the policy made %+v", first)
		}
		settlesAt(t, call, 4*mbps)
		time.Sleep(2 * time.Second)
		if now := awaitPolicyFlows(t, 1)[0]; !now.CreatedAt.Equal(first.CreatedAt) {
			t.Errorf("a busy flow was released, and made again at %v", now.CreatedAt)
		}
		call.Close()
		awaitPolicyFlows(t, 0)
	})
	b.run(t, "a policy's flow preempts a lower one, which goes on as best effort", func(t *testing.T) {
		b.admit(t, "low", 5001, "8M", 1)
		b.admit(t, "middle", 5002, "8M", 10)
		call := b.send(t, 5060, 3*mbps)
		awaitPolicyFlows(t, 1)
		b.c.AwaitFlow(t, "low", client.Waiting)
		b.send(t, 5001, mbps)
		arrives(t, call, 500*time.Millisecond)
		call.Close()
		b.c.AwaitFlow(t, "low", client.Active)
	})
}
