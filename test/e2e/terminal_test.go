package e2e

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

const ctrlC, ctrlD = "\x03", "\x04"

// startOnTerminal starts a command on a terminal of its own, and returns the screen and the keyboard.
func startOnTerminal(t *testing.T, cmd *exec.Cmd) (screen *bufio.Reader, press func(string)) {
	t.Helper()
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	must(t, err)
	terminal := os.NewFile(uintptr(fd), "terminal")
	t.Cleanup(func() { terminal.Close() })
	must(t, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
	must(t, err)
	device, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	defer device.Close()

	cmd.Env = append(os.Environ(), "HOME="+t.TempDir(), "TERM=dumb")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = device, device, device
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	must(t, cmd.Start())
	must(t, terminal.SetDeadline(time.Now().Add(4*lab.Patience)))
	return bufio.NewReader(terminal), func(keys string) {
		_, err := io.WriteString(terminal, keys)
		must(t, err)
	}
}

func TestLabOnATerminal(t *testing.T) {
	t.Parallel()
	const prompt = "mininet> "
	cmd := labCommand(t)
	screen, press := startOnTerminal(t, cmd)
	awaitText(t, screen, prompt)
	press("h1 ping -c 100 h2\n")
	awaitText(t, screen, "bytes from 10.0.0.2")
	press(ctrlC)
	awaitText(t, screen, prompt)
	press("pingall\n")
	contains(t, awaitText(t, screen, prompt), "0% dropped (6/6 received)")
	press(ctrlD)
	must(t, cmd.Wait())
}

func TestDemoOnBothDatapaths(t *testing.T) {
	lab.NeedRoot(t)
	demo := os.Getenv("SLUICE_DEMO")
	if demo == "" {
		demo = filepath.Join(t.TempDir(), "demo")
		if output, err := exec.Command("go", "build", "-o", demo, "../../deploy/lab/demo").CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	cmd := exec.CommandContext(t.Context(), demo, "-sluice", lab.Binary(t), "-pace", "1s", "-stay")
	screen, press := startOnTerminal(t, cmd)
	told := awaitText(t, screen, "Ctrl-C ends the lab.")
	t.Log(told)
	contains(t, told, os.Getenv("SLUICE_DATAPATH")+" datapath")

	// Whose packets arrive in each scene, and whose do not.
	want := []string{
		"backup video", "backup video", "backup video",
		"-backup video surgery", "-backup -video surgery", "-backup video surgery", "backup video",
	}
	scenes := regexp.MustCompile(`\n\d/\d  `).Split(told, -1)[1:]
	if len(scenes) != len(want) {
		t.Fatalf("%d scenes, want %d", len(scenes), len(want))
	}
	row := regexp.MustCompile(`(?m)^ +(\w+) +\d+  .* (\d+\.\d)  [█░]`)
	for i, scene := range scenes {
		var got []string
		for _, cells := range row.FindAllStringSubmatch(scene, -1) {
			switch arrived, _ := strconv.ParseFloat(cells[2], 64); {
			case arrived == 0:
				got = append(got, "-"+cells[1])
			case arrived > 4 && arrived < 9:
				got = append(got, cells[1])
			}
		}
		if strings.Join(got, " ") != want[i] {
			t.Errorf("scene %d shows %q, want %q", i+1, got, want[i])
		}
	}

	api, err := client.New(client.Options{Server: regexp.MustCompile(`http://[\d.:]+`).FindString(told)})
	must(t, err)
	defer api.Close()
	lab.Eventually(t, func() error {
		flows, err := api.Flows(t.Context(), client.FlowQuery{})
		if err == nil && flows.Total <= 2 {
			err = fmt.Errorf("no load: %+v", flows)
		}
		return err
	})
	press(ctrlC)
	awaitText(t, screen, "The lab is gone")
	must(t, cmd.Wait())
}
