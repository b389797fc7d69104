package web

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
)

func get(path, etag string) *httptest.ResponseRecorder {
	request, response := httptest.NewRequest(http.MethodGet, path, nil), httptest.NewRecorder()
	request.Header.Set("If-None-Match", etag)
	Handler().ServeHTTP(response, request)
	return response
}

func TestEveryFileIsServedWithATypeAndThePolicy(t *testing.T) {
	err := fs.WalkDir(files, "static", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		path := strings.TrimPrefix(name, "static")
		response := get(path, "")
		header := response.Header()
		if response.Code != http.StatusOK || header.Get("Content-Type") == "" || header.Get("Content-Security-Policy") != policy {
			t.Errorf("%s: status %d, %v", path, response.Code, header)
		}
		if again := get(path, header.Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("%s, unchanged: want 304, got %d", path, again.Code)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

// Relative addresses also keep the page working under a proxy's path prefix.
func TestThePageLoadsOnlyEmbeddedFilesByRelativeAddresses(t *testing.T) {
	references := regexp.MustCompile(`<(?:script|link|img) [^>]*(?:src|href)="([^"]*)"`).FindAllStringSubmatch(get("/", "").Body.String(), -1)
	if len(references) == 0 {
		t.Fatal("the page loads nothing")
	}
	for _, reference := range references {
		if status := get("/"+reference[1], "").Code; status != http.StatusOK {
			t.Errorf("%s: status %d", reference[1], status)
		}
	}
}

func TestOtherPathsAreNotFound(t *testing.T) {
	for _, path := range []string{"/js", "/js/", "/missing.js", "/../web.go", "/js/../index.html"} {
		if status := get(path, "").Code; status != http.StatusNotFound {
			t.Errorf("%s: want 404, got %d", path, status)
		}
	}
}
