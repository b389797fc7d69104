// Package progress shows how far a long run has come, on a terminal only.
package progress

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	// patience keeps a short run from flashing a bar.
	patience = 400 * time.Millisecond
	refresh  = 100 * time.Millisecond
	steps    = 1000
)

// Bar is a progress bar. It is safe for concurrent use and cheap to update,
// since it draws on a clock of its own. Call Close before printing results.
type Bar struct {
	mu          sync.Mutex
	label       string
	done, total int64
	started     time.Time
	timed       bool

	stop    func()
	drawing sync.WaitGroup
}

// New starts a bar for total units of work. It shows nothing unless w is a terminal.
func New(w io.Writer, label string, total int64) *Bar {
	return (&Bar{label: label, total: total}).start(w, isTerminal(w))
}

// ForDuration starts a bar that fills by itself over a time budget.
func ForDuration(w io.Writer, label string, budget time.Duration) *Bar {
	return (&Bar{label: label, total: int64(budget), timed: true}).start(w, isTerminal(w))
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

func (b *Bar) start(w io.Writer, visible bool) *Bar {
	stopped := make(chan struct{})
	b.started, b.stop = time.Now(), sync.OnceFunc(func() { close(stopped) })
	if visible {
		b.drawing.Go(func() { b.draw(w, stopped) })
	}
	return b
}

// Add counts n more units as done.
func (b *Bar) Add(n int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.done += n
}

// Set says how many units are done.
func (b *Bar) Set(done int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.done = done
}

// Describe replaces the label.
func (b *Bar) Describe(label string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.label = label
}

// Close wipes the bar off the terminal. It may be called more than once.
func (b *Bar) Close() {
	b.stop()
	b.drawing.Wait()
}

// state never reports the last step, on which the library would stop drawing.
func (b *Bar) state() (label string, step int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.timed {
		b.done = int64(time.Since(b.started))
	}
	return b.label, int(min(steps-1, steps*float64(max(b.done, 0))/float64(max(b.total, 1))))
}

// draw ignores write errors: a run is worth finishing without its bar.
func (b *Bar) draw(w io.Writer, stopped <-chan struct{}) {
	select {
	case <-stopped:
		return
	case <-time.After(patience):
	}
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(20),
		progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	ticker := time.NewTicker(refresh)
	defer ticker.Stop()
	for {
		label, step := b.state()
		bar.Describe(label)
		_ = bar.Set(step)
		select {
		case <-stopped:
			_ = bar.Clear()
			return
		case <-ticker.C:
		}
	}
}
