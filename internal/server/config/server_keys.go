package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/endpoint"
)

func (l *Log) read(v value) {
	v.mapping(keys{"level": oneOf(&l.Level, LogLevels...), "format": oneOf(&l.Format, LogFormats...)})
}

func (o *OpenFlow) read(v value) {
	t := &o.TLS
	v.mapping(keys{
		"listen": words(&o.Listen, CheckAddress),
		"tls":    t.reader(keys{"cert": filePath(&t.Cert), "key": filePath(&t.Key), "client_ca": filePath(&t.CA)}, "cert", "key", "client_ca"),
	})
}

func (h *HTTP) read(v value) {
	t := &h.TLS
	v.mapping(keys{
		"listen":                word(&h.Listen, CheckAddress),
		"tls":                   t.reader(keys{"cert": filePath(&t.Cert), "key": filePath(&t.Key)}, "cert", "key"),
		"tokens":                h.Tokens.read,
		"allow_unauthenticated": boolean(&h.AllowUnauthenticated),
		"allowed_hosts":         words(&h.AllowedHosts, checkHostName),
	})
}

func checkHostName(name string) error {
	if strings.ContainsAny(name, ":/* ") {
		return fmt.Errorf("%q is not a plain DNS name like sluice.example.net", name)
	}
	return notEmpty(name)
}

func (e *Etcd) read(v value) {
	t := &e.TLS
	good := v.mapping(keys{
		"endpoints":     words(&e.Endpoints, notEmpty),
		"prefix":        word(&e.Prefix, notEmpty),
		"advertise":     word(&e.Advertise, endpoint.CheckURL),
		"username":      word(&e.Username, notEmpty),
		"password_file": secretFile(func(_ value, _, content string) { e.Password = strings.TrimSuffix(content, "\n") }),
		"keep_history":  boolean(&e.KeepHistory),
		"tls":           t.reader(keys{"cert": filePath(&t.Cert), "key": filePath(&t.Key), "ca": filePath(&t.CA)}),
	})
	if good && (e.Username == "") != (e.Password == "") {
		v.at("username").failf("goes together with a password_file that is not empty")
	}
}

// reader also opens the files, so that a bad one is found by a check and has a line.
func (t *TLS) reader(files keys, required ...string) reader {
	return func(v value) {
		if v.mapping(files, required...) {
			_, err := t.Load()
			v.passes(err)
		}
	}
}

func (t *Tokens) read(v value) {
	if !v.mapping(keys{
		"read_only":       words(&t.ReadOnly, checkToken),
		"read_write":      words(&t.ReadWrite, checkToken),
		"read_only_file":  tokenFile(&t.ReadOnly),
		"read_write_file": tokenFile(&t.ReadWrite),
	}) {
		return
	}
	if !t.Any() {
		v.failf("names no token; remove the section if the API is to be open")
	}
	if slices.ContainsFunc(t.ReadOnly, func(token string) bool { return slices.Contains(t.ReadWrite, token) }) {
		v.failf("one token is both read-only and read-write")
	}
}

// tokenFile reads one token a line. A file without any is an error, lest it open the API.
func tokenFile(to *[]string) reader {
	return secretFile(func(v value, path, content string) {
		before := len(*to)
		for i, line := range strings.Split(content, "\n") {
			token := strings.TrimSpace(line)
			if token == "" || token[0] == '#' {
				continue
			}
			if err := checkToken(token); err != nil {
				v.failf("%s:%d: %v", path, i+1, err)
				return
			}
			*to = append(*to, token)
		}
		if len(*to) == before {
			v.failf("%s holds no token", path)
		}
	})
}

func secretFile(use func(v value, path, content string)) reader {
	return func(v value) {
		var path string
		if filePath(&path)(v); path == "" {
			return
		}
		if content, err := readText(path, nil); v.passes(err) {
			use(v, path, content)
		}
	}
}
