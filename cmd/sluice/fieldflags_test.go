package main

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/pflag"

	"github.com/sluice-sdn/sluice/network"
)

func TestAFieldGetsItsFlag(t *testing.T) {
	type sample struct {
		Names    []string           `json:"names" doc:"Some names"`
		PeakRate *network.Bandwidth `json:"peak_rate" doc:"The rate at most"`
		Zero     *uint8             `json:"zero" doc:"Given as 0"`
		Absent   *int64             `json:"absent" doc:"Not given"`
	}
	var got sample
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags := newFieldFlags(set, &got)
	if err := set.Parse(strings.Fields("--names a,b --peak-rate 1M --zero 0")); err != nil {
		t.Fatal(err)
	}
	want := sample{[]string{"a", "b"}, new(network.Mbps), new(uint8(0)), nil}
	if err := flags.finish(); err != nil || !cmp.Equal(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if help := set.FlagUsages(); !strings.Contains(help, "--peak-rate rate ") {
		t.Errorf("the help is:\n%s", help)
	}
}
