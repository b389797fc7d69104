package client

// FlowQuery picks a page of flows. The zero value picks all, by id.
type FlowQuery struct {
	State FlowState
	// Search holds words that must all occur, in any case, in the id, addresses, match, class, policy or path.
	Search string
	// Link is the id of a link that the path or the backup must cross.
	Link  string
	Order FlowOrder
	// Limit 0 takes every flow after the first Offset.
	Offset, Limit int
}

// FlowOrder sorts a list of flows.
type FlowOrder string

// ByPriority puts the highest first. Any other order is by id.
const ByPriority FlowOrder = "priority"

// FlowList answers a query for flows.
type FlowList struct {
	Flows []Flow `json:"flows"`
	Total int    `json:"total" doc:"Flows that pass the filters, whatever the limit"`
}

// PairList answers a query for route trees.
type PairList struct {
	Pairs []RouteTrees `json:"pairs"`
}
