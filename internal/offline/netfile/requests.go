package netfile

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/network"
)

// Declared is the flows that a file wants a live controller to have.
type Declared struct {
	// Set is "" unless the file names one.
	Set      string
	Requests []client.Request
	// Lines has the line of each request.
	Lines []int
}

// ParseRequests reads flows with the fields of the API's request. In a table, those of match are columns too.
func ParseRequests(name string, data []byte, options Options) (Declared, error) {
	f, err := formats.Open(name, data, options)
	if err != nil {
		return Declared{}, err
	}
	var names []string
	for _, s := range slotsOf(new(client.Request)) {
		names = append(names, s.Name)
	}
	set, entries, err := f.Entries(names, []string{"bandwidth", "reverse_bandwidth", "max_delay", "duration", "priority"})
	if err != nil {
		return Declared{}, err
	}
	declared, firstLine, firstTaker := Declared{Set: set}, map[string]int{}, map[string]int{}
	for _, entry := range entries {
		request, err := readRequest(entry.Cells)
		if first, repeated := firstLine[request.ID]; err == nil && repeated {
			err = fmt.Errorf("id: %s is on line %d too", syntax.Quote(request.ID), first)
		}
		packets := fmt.Sprint(request.Src, " ", request.Dst, fields.Given(request.Match))
		if first, repeated := firstTaker[packets]; err == nil && repeated {
			err = fmt.Errorf("match: the flow on line %d has the same hosts and match", first)
		}
		if err != nil {
			return Declared{}, f.Errorf(entry.Line, "%w", err)
		}
		firstLine[request.ID], firstTaker[packets] = entry.Line, entry.Line
		declared.Requests, declared.Lines = append(declared.Requests, request), append(declared.Lines, entry.Line)
	}
	return declared, nil
}

// slot is a field of one request.
type slot struct {
	*fields.Field
	value reflect.Value
}

// slotsOf leaves out set, which is the whole file's.
func slotsOf(record any) (slots []slot) {
	for field, value := range fields.In(record) {
		switch {
		case value.Kind() == reflect.Struct:
			slots = append(slots, slotsOf(value.Addr().Interface())...)
		case field.Name != "set":
			slots = append(slots, slot{field, value})
		}
	}
	return slots
}

func readRequest(cells []formats.Cell) (client.Request, error) {
	request := client.Request{Priority: validate.DefaultPriority}
	slots, given := slotsOf(&request), map[string]bool{}
	for _, cell := range cells {
		cell.Text = formats.CleanName(cell.Text)
		if strings.HasSuffix(cell.Field, "_port") && strings.LastIndex(cell.Text, "-") > 0 {
			cell.Field += "s" // one column may hold ports and ranges
		}
		if given[cell.Field] {
			return request, fmt.Errorf("%s: is given twice", cell.Field)
		}
		given[cell.Field] = true
		if err := slots[slices.IndexFunc(slots, func(s slot) bool { return s.Name == cell.Field })].read(cell); err != nil {
			return request, fmt.Errorf("%s: %w", cell.Field, err)
		}
	}
	for _, field := range []string{"id", "src", "dst", "bandwidth"} {
		if !given[field] {
			return request, fmt.Errorf("%s: is required", field)
		}
	}
	if err := validate.Request(request); err != nil {
		return request, err
	}
	return request, nil
}

func (s slot) read(cell formats.Cell) (err error) {
	if _, isList := s.value.Interface().(client.Names); !isList && cell.Items != nil {
		return errors.New("takes one value, not a list")
	}
	switch to := s.value.Addr().Interface().(type) {
	case *client.Names:
		*to = namesIn(cell)
	case *client.Protocol:
		*to = client.Protocol(strings.ToLower(cell.Text))
	case *client.PortRange:
		*to = client.PortRange(cell.Text)
	case *string:
		*to = cell.Text
	case *network.Bandwidth:
		*to, err = fields.ParseRate(cell.Text)
	case *time.Duration:
		*to, err = fields.ParseDuration(strings.ReplaceAll(cell.Text, " ", ""))
	case *client.Seconds:
		*to, err = readBound(cell.Text)
	case *bool:
		*to, err = readTruth(cell.Text)
	default:
		err = s.readInteger(cell.Text)
	}
	return err
}

func (s slot) readInteger(text string) error {
	n, err := formats.ParseWhole(text, s.High)
	if err != nil {
		return err
	}
	if n < s.Low {
		return fmt.Errorf("must be from %d to %d, not %d", s.Low, s.High, n)
	}
	if s.value.Kind() == reflect.Pointer {
		s.value.Set(reflect.New(s.value.Type().Elem()))
	}
	fields.SetInteger(reflect.Indirect(s.value), n)
	return nil
}

func namesIn(cell formats.Cell) client.Names {
	if cell.Items != nil {
		return client.NamesOf(cell.Items...)
	}
	separates := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;|>", r) }
	return client.NamesOf(strings.FieldsFunc(strings.ReplaceAll(cell.Text, "->", ">"), separates)...)
}

// readBound wants a unit, since a bare number is seconds in the API and milliseconds in a network's file.
func readBound(text string) (client.Seconds, error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return 0, fmt.Errorf("needs a unit, as in %sms", text)
	}
	return validate.Delay(text)
}

func readTruth(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "y", "1":
		return true, nil
	case "false", "no", "n", "0":
		return false, nil
	}
	return false, fmt.Errorf("must be true or false, not %s", syntax.Quote(text))
}
