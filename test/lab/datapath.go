package lab

import (
	"context"
	"os"
	"os/exec"
	"testing"
)

// OnKernel reports whether the lab's switches forward in the kernel, where hosts keep their offloads.
func (l *Lab) OnKernel() bool { return l.Datapath == "kernel" }

// NeedKernel skips the test unless labs have the kernel's datapath, and with it netem, queues and VLAN devices.
func NeedKernel(t testing.TB) {
	t.Helper()
	if !HasKernel(t) {
		t.Skip("needs the kernel datapath; make test-kernel runs it")
	}
}

// HasKernel is OnKernel for a lab that has yet to start.
func HasKernel(t testing.TB) bool {
	t.Helper()
	NeedRoot(t)
	datapath := os.Getenv("SLUICE_DATAPATH")
	return datapath == "kernel" || datapath == "" && kernelHasOpenVSwitch(t.Context())
}

func kernelHasOpenVSwitch(ctx context.Context) bool {
	return exec.CommandContext(ctx, "unshare", "--net", "ovs-dpctl", "add-dp", "probe").Run() == nil
}
