package main

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/network"
)

// placeholder finds the word of a field's doc that stands for its value in the help.
var placeholder = regexp.MustCompile(`\b(address|class|names?|port|range|rate|time|value)\b`)

// fieldFlags are the flags for the fields of one of the API's types, and of the structs within it.
type fieldFlags struct {
	set   *pflag.FlagSet
	names []string
	// finishers store what pflag has no type for. That makes a bad rate bad input, rather than bad usage.
	finishers map[string]func() error
}

// newFieldFlags takes a pointer to a struct, whose values are the defaults.
func newFieldFlags(set *pflag.FlagSet, record any) *fieldFlags {
	f := &fieldFlags{set: set, finishers: map[string]func() error{}}
	f.addAll(record)
	return f
}

func (f *fieldFlags) addAll(record any) {
	for field, value := range fields.In(record) {
		if value.Kind() == reflect.Struct {
			f.addAll(value.Addr().Interface())
			continue
		}
		name := flagName(field.Name)
		f.names = append(f.names, name)
		f.add(field, value)
	}
}

func (f *fieldFlags) add(field *fields.Field, value reflect.Value) {
	name, usage := flagName(field.Name), flagUsage(field)
	switch to := value.Addr().Interface().(type) {
	case *string:
		f.set.StringVar(to, name, *to, usage)
	case *[]string:
		f.set.StringSliceVar(to, name, *to, usage)
	case *client.PortRange:
		f.set.StringVar((*string)(to), name, "", usage)
	case *client.Names:
		names := f.set.StringSlice(name, nil, usage)
		f.finishers[name] = func() error {
			*to = client.NamesOf(*names...)
			return nil
		}
	case *client.Seconds:
		text := f.set.String(name, "", usage)
		f.finishers[name] = func() (err error) {
			if !field.IsCleared(*text) {
				*to, err = validate.Bound(*text)
			}
			return err
		}
	case *bool:
		f.set.BoolVar(to, name, *to, usage)
	case *uint8:
		f.set.Uint8Var(to, name, *to, usage)
	case *uint16:
		f.set.Uint16Var(to, name, *to, usage)
	case *int64:
		f.set.Int64Var(to, name, *to, usage)
	case *time.Duration:
		f.set.DurationVar(to, name, *to, usage)
	case *network.Bandwidth:
		text := f.set.String(name, "", usage)
		f.finishers[name] = func() (err error) {
			*to, err = fields.ParseRate(*text)
			return err
		}
	case *client.Protocol:
		text := f.set.String(name, "", usage)
		f.finishers[name] = func() error {
			*to = client.Protocol(strings.ToLower(*text))
			return nil
		}
	default:
		f.addOptional(field, value)
	}
}

// addOptional is for a pointer, which stays nil unless its flag is given.
func (f *fieldFlags) addOptional(field *fields.Field, value reflect.Value) {
	name := flagName(field.Name)
	pointer := reflect.New(value.Type().Elem())
	f.add(field, pointer.Elem())
	inner := f.finishers[name]
	f.finishers[name] = func() error {
		value.Set(pointer)
		if inner == nil {
			return nil
		}
		return inner()
	}
}

// finish completes the struct, once the command line is parsed.
func (f *fieldFlags) finish() error {
	for _, name := range f.names {
		finisher := f.finishers[name]
		if finisher == nil || !f.set.Changed(name) {
			continue
		}
		if err := finisher(); err != nil {
			return fmt.Errorf("--%s: %w", name, err)
		}
	}
	return nil
}

// blame words an error about a field, such as flows[0].match.dst_port, in terms of its flag.
func (f *fieldFlags) blame(field, message string) error {
	name := flagName(field[strings.LastIndex(field, ".")+1:])
	if f.set.Lookup(name) != nil {
		name = "--" + name
	}
	return fmt.Errorf("%s: %s", name, message)
}

// blameRefusal is blame for a controller's refusal that names a field. Any other error stays as it is.
func (f *fieldFlags) blameRefusal(err error) error {
	if refusal, ok := errors.AsType[*client.Error](err); ok && refusal.Field != "" {
		return f.blame(refusal.Field, strings.TrimPrefix(refusal.Error(), refusal.Field+": "))
	}
	return err
}

func flagName(field string) string { return strings.ReplaceAll(field, "_", "-") }

func flagUsage(field *fields.Field) string {
	usage := strings.ToLower(field.Doc[:1]) + field.Doc[1:]
	if field.Choices != nil {
		return usage + ", one of `" + strings.Join(field.Choices, "|") + "`"
	}
	if word := placeholder.FindStringIndex(usage); word != nil {
		return usage[:word[0]] + "`" + usage[word[0]:word[1]] + "`" + usage[word[1]:]
	}
	return usage
}
