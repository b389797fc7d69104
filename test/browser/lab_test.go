package browser

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

const switchPlaces = `JSON.stringify(` + cy + `.$(".switch").map((node) => [node.id(), node.position()]).sort())`

// visit is one user's stay on the page, while a lab changes under it.
type visit struct {
	page
	lab        *lab.Lab
	controller *lab.Controller
}

// The lab is a square with two cables from s2 to s4. A spur to s5 has no capacity set.
func TestThePageFollowsALab(t *testing.T) {
	findChromium(t)
	topology := lab.Cables(10*network.Mbps, "s1-s2", "s1-s3", "s2-s4", "s2-s4", "s3-s4")
	topology.AddLink("s4", "s5", 0)
	l := lab.Start(t, topology)
	c := l.NewController(t, "background: {interval: 0s}")
	c.Start(t)
	v := visit{open(t, c.URL(t)), l, c}

	for _, step := range []struct {
		name string
		run  func(*testing.T)
	}{
		{"attaching switches", v.attach},
		{"a flow with a backup", v.chooseFlow},
		{"preview and request", v.preempt},
		{"blocking", v.block},
		{"route trees", v.routeTrees},
		{"release", v.release},
		{"a link fails", v.cutLink},
		{"the mouse on the map", v.useMouse},
		{"narrow and dark", v.appearance},
		{"the controller dies", v.loseController},
	} {
		if !t.Run(step.name, step.run) {
			return
		}
	}
}

func (v visit) attach(t *testing.T) {
	v.sees(t, "#no-switch", "sudo mn --controller remote,ip=127.0.0.1,port=6653")
	v.picture(t, "no-switch")
	v.lab.Attach(t)
	v.controller.AwaitDiscovery(t)
	v.lab.PingAll(t)

	v.draws(t, ".switch", "s1", "s2", "s3", "s4", "s5")
	v.draws(t, ".hosts", "s1", "s2", "s3", "s4")
	v.draws(t, ".guessed", "s4:5-s5:1", "s5:1-s4:5")
	v.sees(t, "#warnings", "only their ports' speed")
	v.await(t, `document.getElementById("no-switch").hidden`, "true")
	// Each direction of each cable, parallel or not, has a lane of its own.
	v.await(t, `new Set(`+cy+`.$(".lane").map((lane) => [lane.midpoint().x, lane.midpoint().y].map((n) => Math.round(n / 3)).join())).size`, "12")
}

func (v visit) chooseFlow(t *testing.T) {
	request := v.lab.UDPFlow("video", "h1", "h4", 5001, "2M", 1000)
	request.Protect = true
	flow := v.controller.Admit(t, request)
	v.lab.Send(t, lab.Traffic{From: "h1", To: "h4", Port: 5001, Rate: 4 * network.Mbps})

	v.sees(t, "#flow-list", "video")
	v.press(t, "/", "VID")
	v.await(t, "document.activeElement.value", "VID")
	v.press(t, kb.ArrowDown, kb.Enter)
	v.draws(t, ".path", flow.Links...)
	v.draws(t, ".backup", flow.BackupLinks...)
	v.sees(t, "#details", "M of 2M", "packets over the rate", "UDP to port 5001", "Backup s1 → "+flow.Backup[1])
	v.await(t, cy+`.$(".traffic").length`, "2")
	v.picture(t, "flow")
	// The list has been refreshed meanwhile.
	v.await(t, "document.activeElement.textContent", "video")

	v.press(t, kb.Escape)
	v.draws(t, ".path")
	v.fill(t, "#flow-search", "")
}

// Of the 20M that leave s1, the video and its backup hold 4M, and two bulk flows take 14M.
func (v visit) preempt(t *testing.T) {
	v.controller.Admit(t, v.lab.UDPFlow("bulk", "h1", "h4", 1, "7M", 1))
	v.controller.Admit(t, v.lab.UDPFlow("mirror", "h1", "h4", 2, "7M", 10))
	v.await(t, cy+`.$(".load-4").filter((lane) => lane.data("name").startsWith("s1:")).length`, "2")

	v.request(t, "src", "10.0.0.1", "dst", "10.0.0.4", "id", "urgent", "match.dst_port", "3", "bandwidth", "6")
	v.press(t, kb.Enter)
	v.sees(t, "#outcome", "Bandwidth: a bare number counts bit/s")
	v.await(t, `document.activeElement.matches("[name=bandwidth][aria-invalid]")`, "true")

	v.press(t, kb.End, "M", kb.Enter)
	v.sees(t, "#outcome", "Would be admitted", "would wait bulk, priority 1")
	v.await(t, cy+`.$(".path").length`, "2")
	v.picture(t, "preview")
	if flows := v.controller.Flows(t); len(flows) != 3 || flows[0].State != client.Active {
		t.Fatalf("the preview changed the flows: %+v", flows)
	}

	v.click(t, "#submit")
	v.sees(t, "#outcome", "Admitted as urgent", "preempted bulk")
	v.controller.AwaitFlow(t, "bulk", client.Waiting)
	v.sees(t, "#flow-list", "bulk 10.0.0.1 → 10.0.0.4 1 waiting")
	v.sees(t, "#feed-list", "Flow bulk (7M, priority 1) was preempted: urgent (priority 100) needed its room on s")
}

func (v visit) block(t *testing.T) {
	v.request(t, "id", "late", "match.dst_port", "4", "priority", "0")
	v.click(t, "#submit")
	// The share over the last seconds may or may not still count the bulk flow.
	v.await(t, `/^(50|100)%$/.test(document.querySelector('#priorities [data-key="0-9"] b').innerText)`, "true")
	v.sees(t, "#outcome", "Blocked. No path has 6M free", "7M at priority 10")
	v.draws(t, ".full", "s1:2-s2:2", "s1:3-s3:2")
	v.sees(t, "#feed-list", "Request late (6M, priority 0) was blocked")
	// Of the two lowest requests one was blocked, and the other preempted.
	v.await(t, `[...document.querySelector('#priorities [data-key="0-9"]').cells].slice(2).map((cell) => cell.innerText)`, "50%,1")
	v.picture(t, "blocked")
}

func (v visit) routeTrees(t *testing.T) {
	v.click(t, `#flow-list [data-key="urgent"] a`)
	v.click(t, `#details [data-action="trees"]`)
	var learnt client.PairList
	v.controller.Do(http.MethodGet, "/v1/route-trees?src=s1&dst=s4", nil).Decode(t, http.StatusOK, &learnt)
	v.await(t, `document.querySelectorAll(".tree").length`, fmt.Sprint(len(learnt.Pairs[0].Trees)))
	v.sees(t, "#tree-list", fmt.Sprintf("%.0f%%", 100*learnt.Pairs[0].Trees[0].Probability), "s1 → s3 → s4", "s1 → s2:3 → s4")
	v.draws(t, ".lit", "s1", "s4")
	v.picture(t, "trees")
}

func (v visit) release(t *testing.T) {
	v.click(t, `#flow-list [data-key="urgent"] a`)
	v.click(t, `#details [data-action="release"]`)
	v.sees(t, "#release-dialog", "Release flow “urgent”?")
	v.press(t, kb.Tab, kb.Enter)
	v.controller.AwaitFlow(t, "bulk", client.Active)
	v.sees(t, "#flow-count", "3 flows")
	v.sees(t, "#feed-list", "Flow bulk (7M, priority 1) is back")
}

func (v visit) cutLink(t *testing.T) {
	before := v.value(t, switchPlaces)
	v.lab.Cut(t, "s1", "s3")
	v.draws(t, ".down", "s1:3-s3:2", "s3:2-s1:3")
	v.await(t, switchPlaces, before)
	v.picture(t, "link-down")

	// From the map's tab to the table, to its filter, and on to its first row.
	v.click(t, "#map-tab")
	v.press(t, kb.ArrowRight, kb.Tab, "down", kb.Tab, kb.ArrowDown, kb.Enter)
	v.sees(t, "#details", "s1:3-s3:2 down", "10M, set in the config")
	v.fill(t, "#link-search", "")
	v.click(t, `#link-list [data-key="s1:2-s2:2"] a`)
	v.click(t, `#details [data-action="flows"][data-value="s1:2-s2:2"]`)
	v.sees(t, "#flow-count", "2 flows")
	v.sees(t, "#link-list", "port speed 10G")
	v.picture(t, "table")
	v.click(t, "#flow-link")
	v.click(t, "#map-tab")
}

func (v visit) useMouse(t *testing.T) {
	// The map was hidden just now, and learns its size with the next frame.
	v.do(t, chromedp.Evaluate[chromedp.Void]("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))", chromedp.EvalAwaitPromise))
	onScreen := func(point string) (x, y float64) {
		t.Helper()
		if _, err := fmt.Sscan(v.value(t, `((p, box) => [p.x + box.x, p.y + box.y].join(" "))(`+cy+point+`, `+cy+`.container().getBoundingClientRect())`), &x, &y); err != nil {
			t.Fatal(err)
		}
		return x, y
	}
	v.do(t, chromedp.MouseClickXY(onScreen(`.$('[name="s4:3-s2:4"]').renderedMidpoint()`)))
	v.sees(t, "#details h3", "s4:3-s2:4")
	x, y := onScreen(`.$('.switch[name="s3"]').renderedPosition()`)
	v.do(t, chromedp.MouseClickXY(x, y))
	v.sees(t, "#details", "Switch s3 connected", "10.0.0.3 on port 1")

	laidOut := v.value(t, switchPlaces)
	v.do(t, chromedp.DragAndDropXY(x, y, x-60, y-20, 4))
	dragged := v.value(t, switchPlaces)
	if dragged == laidOut {
		t.Fatal("the switch did not move")
	}
	v.do(t, chromedp.Reload())
	v.await(t, switchPlaces, dragged)
	v.click(t, "#arrange")
	v.await(t, switchPlaces, laidOut)
}

func (v visit) appearance(t *testing.T) {
	const textColours = `[getComputedStyle(document.body).color, ` + cy + `.$(".switch").style("color")].join(" ").replaceAll(", ", ",")`
	v.do(t, prefer("dark"))
	v.await(t, textColours, "rgb(230,235,244) rgb(230,235,244)")
	v.do(t, prefer("light"))
	v.await(t, textColours, "rgb(23,32,51) rgb(23,32,51)")

	for _, width := range []int64{360, 900, 1440} {
		v.do(t, chromedp.EmulateViewport(width, 900))
		v.await(t, "document.documentElement.scrollWidth <= innerWidth", "true")
		v.await(t, cy+`.elements().renderedBoundingBox().x2 <= document.getElementById("graph").clientWidth`, "true")
		v.click(t, "#links-tab")
		v.click(t, "#map-tab")
		v.picture(t, fmt.Sprint("width-", width))
	}
}

func (v visit) loseController(t *testing.T) {
	v.controller.Kill(t)
	v.sees(t, "#trouble", "Lost the controller", "What you see is from")
	v.picture(t, "lost")

	v.controller.Start(t)
	v.sees(t, "#connection", "Live")
	v.await(t, `document.getElementById("trouble").hidden`, "true")
	v.controller.Do(http.MethodPost, "/v1/flows", v.lab.UDPFlow("huge", "h1", "h4", 9, "1G", 1)).Decode(t, http.StatusConflict, nil)
	v.sees(t, "#feed-list", "Request huge (1G, priority 1) was blocked")
	v.await(t, `document.getElementById("feed-list").innerText.match(/Request late/g).length`, "1")
}
