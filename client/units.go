package client

import (
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	jsonv1 "github.com/go-json-experiment/json/v1"

	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/network"
)

var writeUnits = json.WithMarshalers(json.JoinMarshalers(
	json.MarshalToFunc(func(e *jsontext.Encoder, rate network.Bandwidth) error {
		// With its unit, even a small rate is taken at its word.
		return e.WriteToken(jsontext.String(rate.String() + "bps"))
	}),
	json.MarshalToFunc(func(e *jsontext.Encoder, d time.Duration) error { return e.WriteToken(jsontext.Float(d.Seconds())) }),
	json.MarshalToFunc(func(e *jsontext.Encoder, s Seconds) error {
		if s <= 1 {
			return e.WriteToken(jsontext.Float(float64(s)))
		}
		return e.WriteToken(jsontext.String(s.Duration().String())) // A larger bare number is taken for a slip.
	}),
))

var readUnits = json.WithUnmarshalers(json.JoinUnmarshalers(quantity(fields.ParseRate), quantity(fields.ParseDuration), quantity(parseSeconds)))

func parseSeconds(text string) (Seconds, error) {
	seconds, err := fields.ParseDelay(text)
	return Seconds(seconds), err
}

// marshalWithUnits writes rates and durations as the API takes them.
func marshalWithUnits(v any) ([]byte, error) {
	return json.Marshal(v, writeUnits, jsonv1.OmitEmptyWithLegacySemantics(true))
}

func unmarshalWithUnits(data []byte, v any) error {
	return json.Unmarshal(data, v, readUnits, json.RejectUnknownMembers(true), jsonv1.MergeWithLegacySemantics(true))
}

// quantity reads a number or a string.
func quantity[T any](parse func(string) (T, error)) *json.Unmarshalers {
	return json.UnmarshalFromFunc(func(d *jsontext.Decoder, to *T) error {
		token, err := d.ReadToken()
		if err == nil && token.Kind() != 'n' {
			*to, err = parse(token.String())
		}
		return err
	})
}
