package api

import "github.com/danielgtaylor/huma/v2"

// These types describe the bodies that decoder reads, for /openapi.json alone.

type flowRequest struct {
	ID        string       `json:"id,omitempty" maxLength:"128" example:"video" doc:"Printable, at most 128 bytes; made up if left out"`
	Src       string       `json:"src" format:"ipv4" example:"10.0.0.1"`
	Dst       string       `json:"dst" format:"ipv4" example:"10.0.0.2"`
	Match     matchRequest `json:"match,omitempty"`
	Bandwidth rate         `json:"bandwidth"`
	Priority  int64        `json:"priority,omitempty" minimum:"0" maximum:"1000000000" default:"1" doc:"Larger is more important"`
	Class     string       `json:"class,omitempty" doc:"One of the config's traffic classes"`
	Protect   bool         `json:"protect,omitempty" doc:"Also reserve a disjoint backup path"`
	Duration  lifetime     `json:"duration,omitempty"`
}

type matchRequest struct {
	Protocol string `json:"protocol,omitempty" enum:"tcp,udp,sctp,icmp"`
	SrcPort  int    `json:"src_port,omitempty" minimum:"1" maximum:"65535" doc:"Needs tcp, udp or sctp"`
	DstPort  int    `json:"dst_port,omitempty" minimum:"1" maximum:"65535" doc:"Needs tcp, udp or sctp"`
	DSCP     int    `json:"dscp,omitempty" minimum:"0" maximum:"63"`
}

type batchRequest struct {
	Flows []flowRequest `json:"flows" doc:"Requests to decide together"`
}

type capacitiesRequest struct {
	Links []linkRequest `json:"links"`
}

type linkRequest struct {
	Between  []string `json:"between" minItems:"2" maxItems:"2" doc:"Two switches, each by name or datapath id"`
	Port     int64    `json:"port,omitempty" minimum:"1" doc:"Picks one of several parallel links by its port on the first switch"`
	Capacity rate     `json:"capacity"`
}

type (
	rate     string
	lifetime string
)

func (rate) Schema(huma.Registry) *huma.Schema {
	return numberOrString("Bit/s, or a string with a unit; a bare number from 1 to 999 is refused", "8M")
}

func (lifetime) Schema(huma.Registry) *huma.Schema {
	return numberOrString("Seconds, or a string with a unit, after which the flow is released", "30s")
}

func numberOrString(description, example string) *huma.Schema {
	return &huma.Schema{
		OneOf:       []*huma.Schema{{Type: huma.TypeNumber}, {Type: huma.TypeString}},
		Description: description,
		Examples:    []any{example},
	}
}
