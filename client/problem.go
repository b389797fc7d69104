package client

// Problem is the API's answer to whatever did not succeed, in the form of RFC 9457.
type Problem struct {
	Status int    `json:"status"`
	Title  string `json:"title"`
	Detail string `json:"detail" doc:"What went wrong, in plain words"`
	Field  string `json:"field,omitempty" doc:"The field at fault, as in flows[3].bandwidth"`

	ID     string     `json:"id,omitempty" doc:"The request that was blocked or rolled back"`
	Reason string     `json:"reason,omitempty" doc:"Why it was"`
	Links  []FullLink `json:"links,omitzero" required:"false" doc:"The full links that blocked it"`
}
