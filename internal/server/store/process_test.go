package store

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
)

// writerVariable makes the test binary a writer, to be killed or frozen. It holds a folder or etcd's URLs.
const writerVariable = "SLUICE_TEST_WRITER"

func TestMain(m *testing.M) {
	if where := os.Getenv(writerVariable); where != "" {
		fmt.Println(runWriter(where))
		return
	}
	goleak.VerifyTestMain(m)
}

// round is what a writer writes at once: its number, under 20 keys.
func round(number int) []Change {
	records := flows(20)
	for i := range records {
		records[i].Value = fmt.Appendf(nil, "%-300d", number)
	}
	return records
}

// runWriter prints the number of each round once it is durable, and returns why it stopped.
func runWriter(where string) error {
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	defer cancel()
	open := OpenFile
	if strings.HasPrefix(where, "http") {
		open = func(urls string) (Backend, error) {
			return OpenEtcd(EtcdOptions{Endpoints: strings.Split(urls, ","), Advertise: "http://writer"})
		}
	}
	backend, err := open(where)
	if err != nil {
		return err
	}
	term, err := backend.Lead(ctx)
	for number := 1; err == nil; number++ {
		if err = term.Write(ctx, round(number)); err == nil {
			fmt.Println(number)
			time.Sleep(200 * time.Microsecond)
		}
	}
	if errors.Is(err, ErrTermOver) {
		<-term.Lost()
	}
	return err
}

type writer struct {
	*os.Process
	lines *bufio.Scanner
}

// startWriter returns once the writer has written its first round.
func startWriter(t testing.TB, where string) writer {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), os.Args[0])
	cmd.Env = append(os.Environ(), writerVariable+"="+where)
	output, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	w := writer{cmd.Process, bufio.NewScanner(output)}
	if !w.lines.Scan() || w.lines.Text() != "1" {
		t.Fatalf("the writer says %q", w.lines.Text())
	}
	return w
}

// end waits for the writer to stop, and returns its last acknowledged round and its last words.
func (w writer) end() (acknowledged int, words string) {
	for acknowledged = 1; w.lines.Scan(); {
		if number, err := strconv.Atoi(w.lines.Text()); err == nil {
			acknowledged = number
		} else {
			words = w.lines.Text()
		}
	}
	_, _ = w.Wait()
	return acknowledged, words
}

// wantRound accepts the acknowledged round, or all of the one that was under way.
func wantRound(t *testing.T, records []Change, acknowledged int) {
	t.Helper()
	if len(records) > 0 && string(records[0].Value) == string(round(acknowledged + 1)[0].Value) {
		acknowledged++
	}
	wantRecords(t, records, round(acknowledged))
}
