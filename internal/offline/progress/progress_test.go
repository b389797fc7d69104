package progress

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// drawn runs work beside a bar, on a fake clock, and returns what a terminal would get.
func drawn(t *testing.T, bar *Bar, work func()) string {
	var screen strings.Builder
	synctest.Test(t, func(*testing.T) {
		bar.start(&screen, true)
		work()
		bar.Close()
		bar.Close()
	})
	return screen.String()
}

func TestBarShowsTheWorkAndWipesItself(t *testing.T) {
	bar := &Bar{label: "first", total: 200}
	screen := drawn(t, bar, func() {
		bar.Add(20)
		bar.Add(30)
		time.Sleep(time.Second)
		bar.Describe("second")
		bar.Set(500)
		time.Sleep(time.Second)
	})
	for _, want := range []string{"first  25%", "second  99%"} {
		if !strings.Contains(screen, want) {
			t.Errorf("no %q in %q", want, screen)
		}
	}
	if strings.Contains(screen, "\n") || !strings.HasSuffix(screen, " \r") {
		t.Errorf("the bar is left on the screen: %q", screen)
	}
}

func TestTimedBarFillsByItself(t *testing.T) {
	bar := &Bar{total: int64(10 * time.Second), timed: true}
	if screen := drawn(t, bar, func() { time.Sleep(5050 * time.Millisecond) }); !strings.Contains(screen, "50%") || strings.Contains(screen, "51%") {
		t.Errorf("want a bar that ends at 50%%, got %q", screen)
	}
}

func TestShortRunShowsNothing(t *testing.T) {
	if screen := drawn(t, &Bar{total: 1}, func() { time.Sleep(patience / 2) }); screen != "" {
		t.Errorf("got %q", screen)
	}
}

func TestFileGetsNothing(t *testing.T) {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	synctest.Test(t, func(*testing.T) {
		defer New(log, "work", 1).Close()
		time.Sleep(time.Minute)
	})
	if content, err := os.ReadFile(log.Name()); err != nil || len(content) > 0 {
		t.Errorf("got %q, %v", content, err)
	}
}
