package openflow

import "fmt"

// Error types.
const (
	ErrorHelloFailed    = 0
	ErrorBadRequest     = 1
	ErrorBadAction      = 2
	ErrorBadInstruction = 3
	ErrorBadMatch       = 4
	ErrorFlowModFailed  = 5
	ErrorGroupModFailed = 6
	ErrorRoleFailed     = 11
	ErrorMeterModFailed = 12
)

// Error codes, each meaningful only with the type noted.
const (
	CodeIncompatible    = 0  // ErrorHelloFailed
	CodeBadType         = 1  // ErrorBadRequest
	CodeBadMultipart    = 2  // ErrorBadRequest
	CodeIsSlave         = 10 // ErrorBadRequest
	CodeBadOutGroup     = 9  // ErrorBadAction
	CodeBadGoto         = 2  // ErrorBadInstruction
	CodeBadPrerequisite = 9  // ErrorBadMatch
	CodeTableFull       = 1  // ErrorFlowModFailed
	CodeBadTable        = 2  // ErrorFlowModFailed
	CodeBadFlowCommand  = 6  // ErrorFlowModFailed
	CodeGroupExists     = 0  // ErrorGroupModFailed
	CodeUnknownGroup    = 8  // ErrorGroupModFailed
	CodeBadGroupCommand = 11 // ErrorGroupModFailed
	CodeStaleRole       = 0  // ErrorRoleFailed
	CodeBadRole         = 2  // ErrorRoleFailed
	CodeMeterExists     = 1  // ErrorMeterModFailed
	CodeInvalidMeter    = 2  // ErrorMeterModFailed
	CodeUnknownMeter    = 3  // ErrorMeterModFailed
	CodeBadMeterCommand = 4  // ErrorMeterModFailed
	CodeBadRate         = 6  // ErrorMeterModFailed
	CodeOutOfMeters     = 10 // ErrorMeterModFailed
)

// errorNames holds, for each type, its name and then the names of its codes in order.
var errorNames = [][]string{
	{"hello failed", "no common version", "permission denied"},
	{
		"bad request", "bad version", "unsupported type", "unsupported multipart type", "unsupported experimenter",
		"unsupported experimenter type", "permission denied", "bad length", "buffer already used", "unknown buffer",
		"bad table", "controller is a slave", "bad port", "bad packet", "multipart buffer overflow",
	},
	{
		"bad action", "unknown type", "bad length", "unknown experimenter", "unknown experimenter type",
		"bad output port", "bad argument", "permission denied", "too many actions", "bad queue", "unknown group",
		"inconsistent with the match", "unsupported order", "unsupported tag", "unsupported field to set",
		"bad length of field to set", "bad value to set",
	},
	{
		"bad instruction", "unknown instruction", "unsupported instruction", "bad table", "unsupported metadata",
		"unsupported metadata mask", "unknown experimenter", "unknown experimenter type", "bad length",
		"permission denied",
	},
	{
		"bad match", "unsupported type", "bad length", "unsupported tag", "unsupported MAC mask",
		"unsupported IP mask", "unsupported wildcards", "unsupported field", "unsupported value", "unsupported mask",
		"missing prerequisite", "duplicate field", "permission denied",
	},
	{
		"flow mod failed", "unspecified", "table full", "bad table", "overlapping rule", "permission denied",
		"unsupported timeout", "bad command", "bad flags",
	},
	{
		"group mod failed", "group exists", "invalid group", "weights unsupported", "out of groups", "out of buckets",
		"chaining unsupported", "watch unsupported", "loop", "unknown group", "group is chained", "bad type",
		"bad command", "bad bucket", "bad watch", "permission denied",
	},
	{"port mod failed"},
	{"table mod failed"},
	{"queue operation failed"},
	{"switch config failed", "bad flags", "bad length", "permission denied"},
	{"role request failed", "stale generation", "roles unsupported", "bad role"},
	{
		"meter mod failed", "unspecified", "meter exists", "invalid meter", "unknown meter", "bad command",
		"bad flags", "bad rate", "bad burst", "bad band", "bad band value", "out of meters", "out of bands",
	},
	{"table features failed"},
}

// Error is a peer's refusal of the message with the same xid.
type Error struct {
	Type, Code uint16
	Data       []byte // the start of the refused message, or text after a failed Hello
}

// HelloFailed tells a peer that no version is common, and why.
func HelloFailed(text string) Error {
	return Error{Type: ErrorHelloFailed, Code: CodeIncompatible, Data: []byte(text)}
}

func (e Error) encode(b []byte) ([]byte, uint8) {
	return append(put16(put16(b, e.Type), e.Code), e.Data...), typeError
}

func (e Error) Error() string {
	if int(e.Type) >= len(errorNames) {
		return fmt.Sprintf("error type %d: code %d", e.Type, e.Code)
	}
	name, codes := errorNames[e.Type][0], errorNames[e.Type][1:]
	if int(e.Code) >= len(codes) {
		return fmt.Sprintf("%s: code %d", name, e.Code)
	}
	return name + ": " + codes[e.Code]
}

func (e Error) is(kind, code uint16) bool { return e.Type == kind && e.Code == code }

// TableFull reports that a rule found no room.
func (e Error) TableFull() bool { return e.is(ErrorFlowModFailed, CodeTableFull) }

// MeterExists reports that a meter was added twice.
func (e Error) MeterExists() bool { return e.is(ErrorMeterModFailed, CodeMeterExists) }

// UnknownMeter reports that a meter to be modified, or one that a rule uses, does not exist.
func (e Error) UnknownMeter() bool {
	// Open vSwitch calls a rule's missing meter invalid.
	aboutRule := len(e.Data) > 1 && e.Data[1] == typeFlowMod
	return e.is(ErrorMeterModFailed, CodeUnknownMeter) || aboutRule && e.is(ErrorMeterModFailed, CodeInvalidMeter)
}

// GroupExists reports that a group was added twice.
func (e Error) GroupExists() bool { return e.is(ErrorGroupModFailed, CodeGroupExists) }

// UnknownGroup reports that a group to be modified, or one that a rule uses, does not exist.
func (e Error) UnknownGroup() bool {
	return e.is(ErrorGroupModFailed, CodeUnknownGroup) || e.is(ErrorBadAction, CodeBadOutGroup)
}

// IsSlave reports that the sender may not write, because another controller is master.
func (e Error) IsSlave() bool { return e.is(ErrorBadRequest, CodeIsSlave) }

// StaleRole reports that the switch has seen a later generation than a RoleRequest's.
func (e Error) StaleRole() bool { return e.is(ErrorRoleFailed, CodeStaleRole) }
