// Package lab is the harness for tests and benchmarks against real Open vSwitch and Mininet.
//
//	l := lab.Start(t, lab.Cables(10*network.Mbps, "s1-s2", "s1-s3", "s3-s2"))
//	c := l.Serve(t, "admission: {strict: true}")
//	c.Admit(t, l.UDPFlow("video", "h1", "h2", 5001, "8M", 100))
//	video := l.Send(t, lab.Traffic{From: "h1", To: "h2", Port: 5001, Rate: 7 * network.Mbps})
//	before := video.Mark()
//	l.Cut(t, "s1", "s2")
//	time.Sleep(time.Second)
//	t.Log(video.Since(before))
//
// Each method takes the test that is to fail, so that subtests can share a lab;
// what a method starts ends with that test. Labs are private, so any number can
// run at once. Without root a test is skipped, unless CI is set.
//
// A lab has the kernel's datapath where there is one. "make test-kernel" provides one in a
// virtual machine, for every test whose name ends in OnBothDatapaths or OnKernel; the latter
// begin with NeedKernel. "make test-kernel RUN=pattern" runs any other there. Its clock counts
// instructions, so a test keeps its rates and times, but each lab and each packet is slow to emulate.
//
// Before Start, a topology's ShapeHosts shapes the hosts' cables, and Delay, which needs the kernel, lengthens others.
//
// The controller is built from the checkout. SLUICE_BINARY names another, such as
// one built with -race. Since go test cannot see that dependency, pass -count=1.
package lab
