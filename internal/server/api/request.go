package api

import (
	"errors"
	"reflect"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
)

var errBatchTooLarge = errors.New("batch too large")

// The bodies that hold lists. Their decoders stop at the limit, before they have read the rest.
type (
	batchRequest struct {
		Flows []client.Request `json:"flows" doc:"Requests to decide together"`
	}
	capacitiesRequest struct {
		Links []client.Capacity `json:"links"`
	}
)

// decodeRequests reads one request, or a batch of at most limit.
func decodeRequests(body []byte, limit int) (requests []client.Request, batch bool, err error) {
	single, singleField := client.Request{Priority: validate.DefaultPriority}, ""
	singleReader := newStructReader(reflect.ValueOf(&single).Elem())
	err = decode(body, func(d decoder) error {
		if d.PeekKind() == '[' {
			return invalid(`must be a JSON object; send a batch as {"flows": [...]}`)
		}
		return d.object(func(name string) error {
			if name != "flows" {
				singleField = name
				return singleReader.member(d, name)
			}
			batch = true
			return d.list(func(i int) error {
				if i == limit {
					return errBatchTooLarge
				}
				requests = append(requests, client.Request{Priority: validate.DefaultPriority})
				return decodeValid(d, &requests[i], validate.Request)
			})
		})
	})
	switch {
	case err != nil:
		return nil, false, err
	case batch && singleField != "":
		return nil, false, validate.Errorf(singleField, "belongs inside each of the flows")
	case batch:
		return requests, true, nil
	}
	if err := singleReader.missing(); err != nil {
		return nil, false, err
	}
	if err := validate.Request(single); err != nil {
		return nil, false, err
	}
	return []client.Request{single}, false, nil
}

func decodeCapacities(body []byte, limit int) (links []client.Capacity, err error) {
	given, seen := false, map[client.Capacity]int{}
	err = decode(body, func(d decoder) error {
		return d.object(func(name string) error {
			if name != "links" {
				return invalid(`unknown field; send {"links": [...]}`)
			}
			given = true
			return d.list(func(i int) error {
				if i == limit {
					return errBatchTooLarge
				}
				link, err := decodeCapacity(d)
				if err != nil {
					return err
				}
				key := validate.CapacityKey(link)
				if first, repeated := seen[key]; repeated {
					return invalid("repeats links[%d]; tell parallel links apart by port", first)
				}
				links, seen[key] = append(links, link), i
				return nil
			})
		})
	})
	if err == nil && !given {
		err = validate.Errorf("links", "is required")
	}
	return links, err
}

// decodeCapacity tells a capacity of 0 from none, so that a forgotten field withdraws nothing.
func decodeCapacity(d decoder) (client.Capacity, error) {
	const leftOut = -1
	link := client.Capacity{Capacity: leftOut}
	if err := d.record(reflect.ValueOf(&link).Elem()); err != nil {
		return link, err
	}
	forgotten := link.Capacity == leftOut && link.Delay == 0
	link.Capacity = max(0, link.Capacity)
	if err := validate.Capacity(link); err != nil {
		return link, err
	}
	if forgotten {
		return link, validate.Errorf("capacity", "is required; 0 withdraws an earlier setting")
	}
	return link, nil
}

// decodeValid reads an object, and then checks its fields together.
func decodeValid[T any](d decoder, to *T, check func(T) *client.FieldError) error {
	if err := d.record(reflect.ValueOf(to).Elem()); err != nil {
		return err
	}
	if err := check(*to); err != nil {
		return err
	}
	return nil
}
