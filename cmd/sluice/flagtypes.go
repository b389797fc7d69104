package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/network"
)

// bandwidthFlag is a flag for a rate above zero, such as 10M.
type bandwidthFlag network.Bandwidth

func (b *bandwidthFlag) Type() string   { return "rate" }
func (b *bandwidthFlag) String() string { return network.Bandwidth(*b).String() }

func (b *bandwidthFlag) Set(text string) error {
	rate, err := network.ParseBandwidth(text)
	if err == nil && rate == 0 {
		return errors.New("it must be above 0")
	}
	*b = bandwidthFlag(rate)
	return err
}

// choice is a flag that takes one of a few words.
type choice[T comparable] struct {
	target *T
	values map[string]T
}

func newChoice[T comparable](target *T, values map[string]T) choice[T] {
	return choice[T]{target, values}
}

func (c choice[T]) Type() string { return strings.Join(slices.Sorted(maps.Keys(c.values)), "|") }

func (c choice[T]) String() string {
	for word, value := range c.values {
		if value == *c.target {
			return word
		}
	}
	return ""
}

func (c choice[T]) Set(word string) error {
	value, known := c.values[word]
	if !known {
		return fmt.Errorf("it must be one of %s", strings.ReplaceAll(c.Type(), "|", ", "))
	}
	*c.target = value
	return nil
}
