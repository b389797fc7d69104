package api

import (
	"cmp"
	"reflect"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

const schemaPrefix = "#/components/schemas/"

// newRequestSchemas describes the types of package client as a request has them,
// where rates and durations may be strings. In an answer they are numbers.
func newRequestSchemas() huma.Registry {
	schemas := huma.NewMapRegistry(schemaPrefix, requestSchemaName)
	schemas.RegisterTypeAlias(reflect.TypeFor[network.Bandwidth](), reflect.TypeFor[rate]())
	schemas.RegisterTypeAlias(reflect.TypeFor[time.Duration](), reflect.TypeFor[timeSpan]())
	schemas.RegisterTypeAlias(reflect.TypeFor[client.Seconds](), reflect.TypeFor[timeSpan]())
	schemas.RegisterTypeAlias(reflect.TypeFor[client.Names](), reflect.TypeFor[[]string]())
	return schemas
}

// requestSchemaName gives the names that generated clients have as those of their types.
func requestSchemaName(t reflect.Type, hint string) string {
	name := huma.DefaultSchemaNamer(t, hint)
	renamed := map[string]string{"Request": "Flow", "Capacity": "Link"}[name]
	return cmp.Or(renamed, strings.TrimSuffix(name, "Request")) + "Request"
}

func requestSchemaOf[T any](r *router) *huma.Schema {
	return r.requestSchemas.Schema(reflect.TypeFor[T](), true, "")
}

type (
	rate     string
	timeSpan string
)

func (rate) Schema(huma.Registry) *huma.Schema {
	return numberOrString("Bit/s; 1 to 999 is refused", "8M")
}

func (timeSpan) Schema(huma.Registry) *huma.Schema { return numberOrString("Seconds", "30s") }

func numberOrString(number, example string) *huma.Schema {
	return &huma.Schema{
		OneOf:    []*huma.Schema{{Type: huma.TypeNumber, Description: number}, {Type: huma.TypeString, Description: "With a unit"}},
		Examples: []any{example},
	}
}
