package packaging

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/sluice-sdn/sluice/internal/server/config"
)

// disabled finds the "#" before a setting. Prose has exactly one space after it.
var disabled = regexp.MustCompile(`(?m)^#(\S|  \S)`)

func TestExampleConfig(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "tokens"), []byte("0123456789abcdef\n"), 0o600))
	load := func(text string) config.Config {
		t.Helper()
		path := filepath.Join(dir, "sluice.yaml")
		check(t, os.WriteFile(path, []byte(text), 0o600))
		c, err := config.Load(path, func(warning string) { t.Error(warning) })
		check(t, err)
		return c
	}
	example := read(t, checkout, "deploy/config/sluice.yaml")
	if !reflect.DeepEqual(load(example), config.Default()) {
		t.Error("as shipped, the example changes a default")
	}

	enabled := disabled.ReplaceAllString(example, "$1")
	if c := load(enabled); len(c.Links) == 0 || len(c.Policies) == 0 || !c.Server.HTTP.Tokens.Any() {
		t.Errorf("with every setting enabled: %+v", c)
	}
	_, defaults, found := strings.Cut(enabled, "are the defaults.\n")
	if got := load(defaults); !found || !reflect.DeepEqual(got, config.Default()) {
		t.Errorf("what the example calls the defaults:\n%+v\nthe defaults:\n%+v", got, config.Default())
	}
}

type service struct {
	Command, Ports, Volumes []string
	Ulimits                 struct{ Nofile int }
}

func readServices(t *testing.T) map[string]service {
	t.Helper()
	var file struct{ Services map[string]service }
	check(t, yaml.Unmarshal([]byte(read(t, checkout, "docker-compose.yml")), &file))
	return file.Services
}

func TestComposeKeepsToLoopbackAndMountsWhatExists(t *testing.T) {
	for name, s := range readServices(t) {
		for _, port := range s.Ports {
			if !strings.HasPrefix(port, "127.0.0.1:") {
				t.Errorf("%s publishes %s", name, port)
			}
		}
		for _, volume := range s.Volumes {
			if source, _, _ := strings.Cut(volume, ":"); strings.HasPrefix(source, "./") {
				if _, err := os.Stat(filepath.Join(checkout, source)); err != nil {
					t.Errorf("%s: %v", name, err)
				}
			}
		}
	}
}

func TestComposeLabCapsItsOpenFiles(t *testing.T) {
	if most := readServices(t)["lab"].Ulimits.Nofile; most < 1024 || most > 65536 {
		t.Errorf("the lab may open %d files", most)
	}
}

func TestGrafanaDataSourceFitsBesideOthers(t *testing.T) {
	var file struct {
		Datasources []struct {
			Name, UID string
			IsDefault bool `yaml:"isDefault"`
		}
	}
	check(t, yaml.Unmarshal([]byte(read(t, checkout, "deploy/grafana/provisioning/datasources/sluice.yml")), &file))
	source := file.Datasources[0]
	// Grafana cannot rename a data source, and this uid was released with another name.
	if source.IsDefault || !strings.Contains(source.Name, "Sluice") || source.UID == "sluice-prometheus" {
		t.Errorf("this may clash with a data source that Grafana has: %+v", source)
	}
	contains(t, "the dashboard", read(t, checkout, "deploy/grafana/dashboards/sluice.json"), source.UID)
}
