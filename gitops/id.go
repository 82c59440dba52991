package gitops

import (
	"encoding/hex"
	"fmt"
)

// ID names a git object. The zero ID stands for none.
type ID [20]byte

// ParseID reads the 40 hexadecimal digits of an object name.
func ParseID(s string) (ID, error) {
	var id ID
	raw, err := hex.DecodeString(s)
	if err != nil || len(raw) != len(id) {
		return id, fmt.Errorf("%q is not a git object name", s)
	}
	return ID(raw), nil
}

func (id ID) String() string { return hex.EncodeToString(id[:]) }

// Short is a prefix of the name, for messages.
func (id ID) Short() string { return id.String()[:10] }

// IsZero reports whether id names no object.
func (id ID) IsZero() bool { return id == ID{} }
