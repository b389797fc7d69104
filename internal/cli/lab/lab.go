package lab

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"

	deploy "github.com/sluice-sdn/sluice/deploy/lab"
)

//go:embed lab.py
var script string

// runDir is Dir as seen from inside the lab.
const runDir = "/run/openvswitch"

// Lab is a running network. Its switches have no controller until Attach.
type Lab struct {
	*Topology
	// Datapath is "kernel" where the kernel has Open vSwitch, and otherwise "user". SLUICE_DATAPATH insists on one.
	Datapath string

	first   *exec.Cmd
	control *os.File
	asking  sync.Mutex
}

// Stdio is where the lab's own messages go, and what CLI and Run use. Nil fields are the null device.
type Stdio struct {
	In       io.Reader
	Out, Err io.Writer
}

type request struct {
	CLI     bool     `json:"cli,omitempty"`
	Command []string `json:"command,omitempty"`
	Capture bool     `json:"capture,omitempty"`
}

type reply struct {
	Status int
	Output string
	Error  string
}

// Start builds the topology, which is the lab's from then on. The context bounds only the start.
func Start(ctx context.Context, topology *Topology, stdio Stdio) (*Lab, error) {
	python, err := findTools()
	if err != nil {
		return nil, err
	}
	l := &Lab{Topology: topology}
	if err := l.startFirstProcess(python, stdio); err != nil {
		return nil, err
	}
	// Python is to see empty lists, not nulls.
	built, err := l.ask(ctx, Topology{
		Switches: append([]string{}, topology.Switches...),
		Hosts:    append([]Host{}, topology.Hosts...),
		Links:    append([]Link{}, topology.Links...),
		Queues:   topology.Queues,
	})
	if err != nil {
		l.Close()
		return nil, fmt.Errorf("starting Mininet: %w", err)
	}
	l.Datapath = built.Output
	return l, nil
}

func (l *Lab) startFirstProcess(python string, stdio Stdio) error {
	ends, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	l.control = os.NewFile(uintptr(ends[0]), "control")
	theirs := os.NewFile(uintptr(ends[1]), "control")
	defer theirs.Close()

	// The script comes through the environment, to keep it out of process listings.
	l.first = exec.Command(python, "-I", "-c", `import os; exec(os.environ.pop("SLUICE_LAB"))`)
	l.first.Env = append(os.Environ(), "SLUICE_LAB="+script, "SLUICE_HELPER="+deploy.Helper)
	l.first.Stdin, l.first.Stdout, l.first.Stderr = stdio.In, stdio.Out, stdio.Err
	l.first.ExtraFiles = []*os.File{theirs}
	l.first.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWPID | syscall.CLONE_NEWNS,
	}
	if err := l.first.Start(); err != nil {
		l.control.Close()
		return fmt.Errorf("making the lab's namespaces (a container must be privileged): %w", err)
	}
	return nil
}

// ask sends one request to lab.py. Nothing there can be interrupted, so a context that ends takes the lab with it.
func (l *Lab) ask(ctx context.Context, question any) (reply, error) {
	l.asking.Lock()
	defer l.asking.Unlock()
	defer context.AfterFunc(ctx, func() { _ = l.first.Process.Kill() })()

	var answer reply
	err := json.NewEncoder(l.control).Encode(question)
	if err == nil {
		err = json.NewDecoder(l.control).Decode(&answer)
	}
	switch {
	case ctx.Err() != nil:
		return answer, context.Cause(ctx)
	case err != nil:
		return answer, fmt.Errorf("the lab has ended: %w", err)
	case answer.Error != "":
		return answer, errors.New(answer.Error)
	}
	return answer, nil
}

// CLI runs Mininet's command line until the user leaves it.
func (l *Lab) CLI(ctx context.Context) error {
	_, err := l.ask(ctx, request{CLI: true})
	return err
}

// Run runs a command in all of the lab's namespaces, where "ip netns exec h1 …"
// reaches a host. Whatever it leaves running ends with the lab.
func (l *Lab) Run(ctx context.Context, command ...string) error {
	_, err := l.run(ctx, request{Command: command})
	return err
}

// Capture is Run, returning what the command prints.
func (l *Lab) Capture(ctx context.Context, command ...string) (string, error) {
	return l.run(ctx, request{Command: command, Capture: true})
}

func (l *Lab) run(ctx context.Context, r request) (string, error) {
	done, err := l.ask(ctx, r)
	if err == nil && done.Status != 0 {
		err = fmt.Errorf("%s: exit status %d", r.Command[0], done.Status)
	}
	return done.Output, err
}

// PID is the lab's first process, for nsenter.
func (l *Lab) PID() int { return l.first.Process.Pid }

// Dir is a folder that goes with the lab, and holds Open vSwitch's sockets and logs.
func (l *Lab) Dir() string { return fmt.Sprintf("/proc/%d/root%s", l.PID(), runDir) }

// Close ends the lab and everything in its process namespace.
func (l *Lab) Close() {
	_ = l.first.Process.Kill()
	_ = l.first.Wait()
	l.control.Close()
}

// findTools checks that a lab can run here, and returns a Python that has Mininet.
func findTools() (string, error) {
	if os.Geteuid() != 0 {
		return "", errors.New("a lab needs root, to make network namespaces; run it with sudo")
	}
	var missing []string
	for _, need := range [][2]string{
		{"ovs-vswitchd", "openvswitch-switch"}, {"mnexec", "mininet"}, {"ifconfig", "net-tools"},
		{"ethtool", "ethtool"}, {"tc", "iproute2"}, {"nsenter", "util-linux"},
	} {
		if _, err := exec.LookPath(need[0]); err != nil {
			missing = append(missing, need[1])
		}
	}
	if len(missing) > 0 {
		return "", fmt.Errorf("a lab needs more packages; on Debian or Ubuntu: apt-get install %s", strings.Join(missing, " "))
	}
	// The python3 on PATH is often a virtual environment's, without the system's packages.
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-I", "-c", "import mininet").Run() == nil {
			return python, nil
		}
	}
	return "", errors.New("neither /usr/bin/python3 nor the python3 on PATH can import mininet")
}
