package config

import "testing"

func TestDefaultDataDir(t *testing.T) {
	t.Setenv("HOME", "/home/a")
	for _, test := range []struct{ systemd, xdg, want string }{
		{"/var/lib/sluice:/var/lib/other", "/state", "/var/lib/sluice"},
		{"", "/state", "/state/sluice"},
		{"", "relative", "/home/a/.local/state/sluice"},
	} {
		t.Setenv("STATE_DIRECTORY", test.systemd)
		t.Setenv("XDG_STATE_HOME", test.xdg)
		if got, err := DefaultDataDir(); got != test.want || err != nil {
			t.Errorf("%+v: got %q, %v", test, got, err)
		}
	}
}

func TestListeningBeyondLoopbackNeedsATokenOrConsent(t *testing.T) {
	for listen, exposed := range map[string]bool{
		"127.0.0.1:1": false, "127.9.9.9:1": false, "[::1]:1": false, "localhost:1": false,
		":1": true, "0.0.0.0:1": true, "[::]:1": true, "192.0.2.1:1": true, "sluice.example.net:1": true,
	} {
		if err := (HTTP{Listen: listen}).CheckExposure(); (err != nil) != exposed {
			t.Errorf("%s: got %v", listen, err)
		}
		for _, h := range []HTTP{{Listen: listen, AllowUnauthenticated: true}, {Listen: listen, Tokens: Tokens{ReadOnly: []string{"x"}}}} {
			if err := h.CheckExposure(); err != nil {
				t.Errorf("%+v: %v", h, err)
			}
		}
	}
}
