package api

import (
	"context"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	jsonv1 "github.com/go-json-experiment/json/v1"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

func init() {
	huma.NewError = newHumaError
	huma.DefaultArrayNullable = false
}

// writeJSON writes an empty list as [], never as null.
func writeJSON(w io.Writer, v any) error {
	return json.MarshalEncode(jsontext.NewEncoder(w, jsontext.AllowInvalidUTF8(true)), v, jsonv1.OmitEmptyWithLegacySemantics(true))
}

// router registers operations with huma, and puts the guards before each.
type router struct {
	dispatcher
	server         *Server
	api            huma.API
	requestSchemas huma.Registry
}

func (s *Server) routes() http.Handler {
	r := &router{dispatcher: dispatcher{mux: http.NewServeMux(), page: s.options.Page}, server: s, requestSchemas: newRequestSchemas()}
	r.api = humago.New(r, humaConfig(s.options.Version))
	s.flowRoutes(r)
	s.networkRoutes(r)
	s.streamRoutes(r)

	scrape := promhttp.HandlerFor(s.options.Gatherer, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
	r.add("GET /metrics", s.require(readOnly, scrape))
	r.add("GET /healthz", http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") }))
	r.add("GET /readyz", http.HandlerFunc(s.ready))
	r.add("GET /openapi.json", r.description())
	return s.guardAll(r)
}

func humaConfig(version string) huma.Config {
	return huma.Config{
		OpenAPI: &huma.OpenAPI{
			OpenAPI: "3.1.0",
			Info:    &huma.Info{Title: "Sluice", Version: version, Description: "Admits flows by priority and guarantees their bandwidth."},
			Components: &huma.Components{
				Schemas:         huma.NewMapRegistry(schemaPrefix, huma.DefaultSchemaNamer),
				SecuritySchemes: map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}},
			},
			Security: []map[string][]string{{}, {"token": {}}},
		},
		Formats:       map[string]huma.Format{"application/json": {Marshal: writeJSON}, "json": {Marshal: writeJSON}},
		DefaultFormat: "application/json",
		// A misspelt dry_run must not admit a flow.
		RejectUnknownQueryParameters: true,
	}
}

// HandleFunc is how huma adds an operation.
func (r *router) HandleFunc(pattern string, handler func(http.ResponseWriter, *http.Request)) {
	needed := readWrite
	if strings.HasPrefix(pattern, "GET ") && pattern != "GET "+backupPath {
		needed = readOnly
	}
	r.add(pattern, r.server.require(needed, r.server.onLeader(strictQuery(handler))))
}

// strictQuery keeps a dry run from turning into a real one. Huma would ignore
// both a bare "?dry_run" and a query that it cannot parse.
func strictQuery(next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		query, err := url.ParseQuery(r.URL.RawQuery)
		if err != nil {
			problemf(http.StatusBadRequest, "the query is malformed: %v", err).write(w)
			return
		}
		if query.Has("dry_run") && query.Get("dry_run") == "" {
			query.Set("dry_run", "true")
		}
		r.URL.RawQuery = query.Encode()
		next(w, r)
	}
}

// operation adds a route, given as "GET /v1/flows", and returns its description.
func operation[In, Out any](r *router, route string, op huma.Operation, handle func(context.Context, *In) (*Out, error)) *huma.Operation {
	op.Method, op.Path, _ = strings.Cut(route, " ")
	huma.Register(r.api, op, func(ctx context.Context, in *In) (*Out, error) {
		ctx, cancel := context.WithTimeout(ctx, answerTimeout)
		defer cancel()
		out, err := handle(ctx, in)
		if err != nil {
			return nil, r.server.explain(err)
		}
		return out, nil
	})
	item := r.api.OpenAPI().Paths[op.Path]
	added := map[string]*huma.Operation{"GET": item.Get, "POST": item.Post, "PUT": item.Put, "PATCH": item.Patch, "DELETE": item.Delete}[op.Method]
	added.Responses["default"] = response("Any other failure", problemType, schemaOf[problem](r))
	return added
}

// answer is a 200 with a JSON body.
type answer[T any] struct{ Body T }

func reply[T any](body T, err error) (*answer[T], error) { return &answer[T]{body}, err }

func schemaOf[T any](r *router) *huma.Schema {
	return r.api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[T](), true, "")
}

func response(description, contentType string, schema *huma.Schema) *huma.Response {
	return &huma.Response{Description: description, Content: map[string]*huma.MediaType{contentType: {Schema: schema}}}
}

func jsonBody(schema *huma.Schema) *huma.RequestBody {
	return &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"application/json": {Schema: schema}}}
}

func (r *router) description() http.HandlerFunc {
	schemas := r.api.OpenAPI().Components.Schemas.Map()
	for _, schema := range schemas {
		// A later release may add fields to an answer, which generated clients must allow.
		schema.AdditionalProperties = true
	}
	maps.Copy(schemas, r.requestSchemas.Map())
	document, err := r.api.OpenAPI().MarshalJSON()
	if err != nil {
		panic(err) // It is made of types alone, so any test would have met this.
	}
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Content-Length", strconv.Itoa(len(document)))
		_, _ = w.Write(document) // The client has left.
	}
}
