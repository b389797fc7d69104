// Package endpoint holds the addresses on which the API and its client must agree.
package endpoint

import (
	"fmt"
	"net/url"
	"strings"
)

// DefaultHTTP is where the API listens, and the commands look for it.
const DefaultHTTP = "127.0.0.1:8653"

// CheckURL checks the URL of a controller's API.
func CheckURL(address string) error {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.RawQuery != "" || u.Fragment != "" {
		return fmt.Errorf("%q is not a URL like http://%s", address, DefaultHTTP)
	}
	return nil
}

// FlowPath is the URL path of a flow.
func FlowPath(id string) string {
	escaped := url.PathEscape(id)
	if id == "." || id == ".." {
		escaped = strings.Repeat("%2E", len(id))
	}
	return "/v1/flows/" + escaped
}
