package api

import (
	"net/http"
	"path"
	"slices"
	"strings"
)

// methodOrder is that of an Allow header.
var methodOrder = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}

// dispatcher is a ServeMux that never redirects. A ServeMux answers 307 where a
// path lacks a slash or has one too many, but in this API 307 means a standby,
// and a client that follows it would repeat a DELETE on another path.
type dispatcher struct {
	mux *http.ServeMux
	// routes holds each route as "GET /v1/flows/{id}".
	routes []string
	// page gets every GET outside /v1/ that no route claims.
	page http.Handler
}

func (d *dispatcher) add(route string, handler http.Handler) {
	d.routes = append(d.routes, route)
	// A plain wildcard would not match the id "/".
	d.mux.Handle(strings.Replace(route, "{id}", "{id...}", 1), handler)
}

func (d *dispatcher) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// A base URL that ends in a slash, joined with a route, starts with two.
	for strings.HasPrefix(r.URL.EscapedPath(), "//") {
		r.URL.Path, r.URL.RawPath = r.URL.Path[1:], r.URL.EscapedPath()[1:]
	}
	method, target, escaped := r.Method, r.URL.Path, r.URL.EscapedPath()
	if method == http.MethodHead {
		method = http.MethodGet
	}
	allowed, bare := d.methodsOf(target), strings.TrimSuffix(target, "/")
	switch {
	case escaped != "/" && strings.TrimSuffix(escaped, "/") != path.Clean(escaped):
		problemf(http.StatusNotFound, `no such route: the path has "//", "." or ".." in it; percent-encode an id`).write(w)
	case slices.Contains(allowed, method):
		d.mux.ServeHTTP(w, r)
	case len(allowed) > 0:
		refuseMethod(w, allowed)
	case len(d.methodsOf(bare)) > 0:
		problemf(http.StatusNotFound, "no such route; did you mean %s, without the last slash?", bare).write(w)
	case d.page != nil && method == http.MethodGet && !strings.HasPrefix(target, "/v1/"):
		d.page.ServeHTTP(w, r)
	case d.page != nil && target == "/":
		refuseMethod(w, []string{http.MethodGet})
	default:
		problemf(http.StatusNotFound, "no such route; /openapi.json lists them").write(w)
	}
}

func refuseMethod(w http.ResponseWriter, allowed []string) {
	list := strings.Join(allowed, ", ")
	w.Header().Set("Allow", list)
	problemf(http.StatusMethodNotAllowed, "this route takes %s", list).write(w)
}

// methodsOf lists the methods for which a route has the path.
func (d *dispatcher) methodsOf(target string) []string {
	var methods []string
	for _, route := range d.routes {
		method, pattern, _ := strings.Cut(route, " ")
		prefix, takesID := strings.CutSuffix(pattern, "{id}")
		rest, starts := strings.CutPrefix(target, prefix)
		if starts && takesID == (rest != "") {
			methods = append(methods, method)
		}
	}
	slices.SortFunc(methods, func(a, b string) int { return slices.Index(methodOrder, a) - slices.Index(methodOrder, b) })
	return methods
}
