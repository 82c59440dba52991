package feed

import (
	"bytes"
	"math"
	"strconv"

	"github.com/beevik/etree"
)

// Resets counts the times that a feed's signing time was put back, after a signature from a wrong clock.
// Feeds are ordered by this first, and then by that time. It reads the XML without parsing it.
func Resets(xml []byte) int64 {
	const start = "<?" + recordTarget + ` clock resets="`
	_, rest, found := bytes.Cut(xml, []byte(start))
	if digits, _, closed := bytes.Cut(rest, []byte(`"`)); found && closed {
		return min(max(number(string(digits)), 0), math.MaxInt32)
	}
	return 0
}

// Resets is the count that the feed has.
func (f *Feed) Resets() int64 {
	for _, r := range records(f.root, "clock") {
		return min(max(number(r.get("resets")), 0), math.MaxInt32)
	}
	return 0
}

// SetResets changes the count.
func (f *Feed) SetResets(count int64) {
	if count == f.Resets() {
		return
	}
	var fresh []*etree.ProcInst
	if count > 0 {
		fresh = append(fresh, newRecord("clock", attribute{"resets", strconv.FormatInt(count, 10)}))
	}
	f.replaceRecords("clock", fresh)
}
