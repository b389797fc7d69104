package packaging

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/sluice-sdn/sluice/test/lab"
)

// readmeBlock returns the README's block of commands that has some text.
func readmeBlock(t *testing.T, text string) string {
	t.Helper()
	block := regexp.MustCompile("```sh\n([^`]*" + regexp.QuoteMeta(text) + "[^`]*)```").FindStringSubmatch(read(t, checkout, "README.md"))
	if block == nil {
		t.Fatalf("the README has no commands with %q", text)
	}
	return block[1]
}

var makeCommands = regexp.MustCompile(`(?m)^make .*`)

func TestReadmeOffline(t *testing.T) {
	dir := t.TempDir()
	check(t, os.Symlink(lab.Binary(t), filepath.Join(dir, "sluice")))
	output := run(t, "env", "PATH="+dir+":"+os.Getenv("PATH"), "sh", "-ec", readmeBlock(t, "sluice plan"))
	contains(t, "the output", output, "1110", "lrep")
}

func TestReadmeNamesTargetsThatExist(t *testing.T) {
	for _, command := range makeCommands.FindAllString(readmeBlock(t, "sluice serve"), -1) {
		run(t, "sh", "-ec", "MAKEFLAGS=n "+command)
	}
}

// TestOwnLabOnKernel types the README's commands into three terminals, and then hands their lab to the service.
func TestOwnLabOnKernel(t *testing.T) {
	m := boot(t)
	// Compiling here would take too long. TestMakeInstall covers what boot has done in place of make.
	serve := makeCommands.ReplaceAllString(readmeBlock(t, "sluice serve"), "")
	controller := m.open(t, "echo $$ >shell.pid\n"+serve)
	controller.await(t, "listening for HTTP")
	mininet := m.open(t, readmeBlock(t, "sudo mn"))
	mininet.await(t, "Starting CLI")
	m.await(t, "sluice status", "36 up")
	contains(t, "the third terminal", m.must(t, readmeBlock(t, "sluice flows add")), "video", "active")

	// The receiver has no listener, so it counts the datagram under NoPorts.
	mininet.enter(t, `py h1x1.cmd("ping -c 1 10.0.0.5; echo frame >/dev/udp/10.0.0.5/5001; sleep 1") + h2x2.cmd("nstat -as '*NoPorts'")`)
	mininet.await(t, "UdpNoPorts")

	m.must(t, "kill $(ps -o pid= --ppid $(cat shell.pid))")
	<-controller.ended
	t.Run("the service", m.runsTheService)
}

func (m machine) runsTheService(t *testing.T) {
	m.must(t, "systemd-sysusers sluice.conf && systemctl enable --now sluice")
	m.await(t, "sluice status", "36 up")
	contains(t, "its user", m.must(t, "ps -o user= $(systemctl show --value -p MainPID sluice)"), "sluice")

	m.must(t, "echo 'default_capacity: many' >/etc/sluice/sluice.yaml")
	if output, err := m.try(t, "systemctl reload sluice"); err == nil {
		t.Errorf("a bad config was reloaded: %s", output)
	}
	m.must(t, "echo 'default_capacity: 7M' >/etc/sluice/sluice.yaml; systemctl reload sluice")
	m.await(t, "sluice topology --json", "7000000")

	m.must(t, "sluice flows add --id kept --src 10.0.0.1 --dst 10.0.0.9 --bandwidth 5M --priority 1")
	m.must(t, "systemctl kill --signal KILL sluice")
	m.await(t, "systemctl show -p NRestarts sluice", "NRestarts=1")
	m.await(t, "sluice flows", "kept")
	contains(t, "how it stops", m.must(t, "systemctl stop sluice; systemctl show -p Result sluice"), "success")
}
