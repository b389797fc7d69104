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
	NeedRoot(t)
	switch os.Getenv("SLUICE_DATAPATH") {
	case "kernel":
		return
	case "":
		if kernelHasOpenVSwitch(t.Context()) {
			return
		}
	}
	t.Skip("needs the kernel datapath; make test-kernel runs it")
}

func kernelHasOpenVSwitch(ctx context.Context) bool {
	return exec.CommandContext(ctx, "unshare", "--net", "ovs-dpctl", "add-dp", "probe").Run() == nil
}
