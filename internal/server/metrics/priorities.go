package metrics

// PriorityClasses names the classes, lowest first. There are few, so that metric labels stay bounded.
var PriorityClasses = [...]string{"0-9", "10-99", "100-999", "1000-9999", "10000+"}

// ClassOf returns a priority's index in PriorityClasses.
func ClassOf(priority int64) int {
	class := 0
	for ; priority >= 10 && class < len(PriorityClasses)-1; priority /= 10 {
		class++
	}
	return class
}
