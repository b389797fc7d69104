package browser

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/sluice-sdn/sluice/test/lab"
)

// cy is the map's Cytoscape instance, which draws on a canvas and so has no elements to query.
const cy = `document.getElementById("graph")._cyreg.cy`

// page is a tab in a browser of its own.
type page struct{ ctx context.Context }

// open loads a page. The test fails at any exception, warning or breach of the content security policy.
func open(t *testing.T, url string) page {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(findChromium(t)), chromedp.DisableGPU, chromedp.WSURLReadTimeout(2*lab.Patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-lcd-text", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	p, messages, ended := page{ctx}, chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(ended)
		for message, err := range messages {
			// The browser logs each refused call, and several tests provoke those.
			if err == nil && !strings.HasPrefix(message.Text, "Failed to load resource") && message.Type != "debug" {
				t.Errorf("the console says: %v", message)
			}
		}
	}()
	t.Cleanup(func() {
		if t.Failed() {
			p.picture(t, "failed-"+t.Name())
		}
		closeTab()
		stopBrowser()
		<-ended
	})
	p.do(t, chromedp.EmulateViewport(1440, 900), prefer("light"), chromedp.Navigate(url))
	return p
}

func prefer(theme string) chromedp.Action[chromedp.Void] {
	return chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: theme}}
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features})
		return err
	})
}

func run[T any](t *testing.T, p page, action chromedp.Action[T]) T {
	t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, lab.Patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func (p page) do(t *testing.T, steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	run(t, p, chromedp.Steps(steps...))
}

// script fills each %s of an expression with a JavaScript string.
func script(format string, texts ...string) string {
	literals := make([]any, len(texts))
	for i, text := range texts {
		literals[i], _ = json.Marshal(text) // Any string can be written.
	}
	return fmt.Sprintf(format, literals...)
}

// value returns an expression's value as text.
func (p page) value(t *testing.T, expression string) string {
	t.Helper()
	return run(t, p, chromedp.Evaluate[string]("(() => { try { return String("+expression+") } catch (error) { return String(error) } })()"))
}

// await waits until an expression has a value.
func (p page) await(t *testing.T, expression, want string) {
	t.Helper()
	lab.Eventually(t, func() error {
		if got := p.value(t, expression); got != want {
			return fmt.Errorf("%s: want %q, got %q", expression, want, got)
		}
		return nil
	})
}

// sees waits until an element is visible and has each of the texts.
func (p page) sees(t *testing.T, selector string, texts ...string) {
	t.Helper()
	lab.Eventually(t, func() error {
		shown := p.value(t, script(`[...document.querySelectorAll(%s)].filter((e) => e.checkVisibility()).map((e) => e.innerText).join(" ")`, selector))
		shown = strings.Join(strings.Fields(shown), " ")
		for _, text := range texts {
			if !strings.Contains(shown, text) {
				return fmt.Errorf("%s lacks %q in %.1500q", selector, text, shown)
			}
		}
		return nil
	})
}

// draws waits until the map's elements that match a Cytoscape selector have these names.
func (p page) draws(t *testing.T, selector string, names ...string) {
	t.Helper()
	p.await(t, script(cy+`.$(%s).map((e) => e.data("name")).sort().join("\n")`, selector), strings.Join(slices.Sorted(slices.Values(names)), "\n"))
}

// click uses the mouse, once the element is there and nothing covers it.
func (p page) click(t *testing.T, selector string) {
	t.Helper()
	var x, y float64
	lab.Eventually(t, func() error {
		centre := p.value(t, script(`((e) => {
			e.scrollIntoView({block: "nearest"});
			const box = e.getClientRects()[0], x = box.x + box.width / 2, y = box.y + box.height / 2;
			return e.contains(document.elementFromPoint(x, y)) ? x + " " + y : "covered";
		})(document.querySelector(%s))`, selector))
		if _, err := fmt.Sscan(centre, &x, &y); err != nil {
			return fmt.Errorf("%s: %s", selector, centre)
		}
		return nil
	})
	p.do(t, chromedp.MouseClickXY(x, y))
}

func (p page) press(t *testing.T, keys ...string) {
	t.Helper()
	p.do(t, chromedp.KeyEvent(strings.Join(keys, ""), asKeyboardsDo))
}

// asKeyboardsDo lets a handler that cancels a key also cancel its character.
func asKeyboardsDo(event *input.DispatchKeyEventParams) {
	if event.Type == kb.KeyDown {
		event.Type = "rawKeyDown"
	}
}

// fill types over the text of a field.
func (p page) fill(t *testing.T, selector, text string) {
	t.Helper()
	p.click(t, selector)
	p.await(t, "document.activeElement.select()", "undefined")
	p.press(t, kb.Backspace, text)
}

// request opens the form and fills fields, given as name and value in turn.
func (p page) request(t *testing.T, fields ...string) {
	t.Helper()
	p.click(t, "#new-request")
	for i := 0; i < len(fields); i += 2 {
		p.fill(t, fmt.Sprintf("#request-form [name=%q]", fields[i]), fields[i+1])
	}
}

// picture saves the page in both themes, if SLUICE_SHOTS names a folder.
func (p page) picture(t *testing.T, name string) {
	t.Helper()
	folder := os.Getenv("SLUICE_SHOTS")
	if folder == "" {
		return
	}
	for _, theme := range []string{"dark", "light"} {
		p.do(t, prefer(theme), chromedp.Sleep(500*time.Millisecond))
		if err := os.WriteFile(filepath.Join(folder, name+"-"+theme+".png"), run(t, p, chromedp.FullScreenshot(100)), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
