package feed

import (
	"strings"

	"github.com/beevik/etree"
)

// Caveats say why an activity that is offered to every Sugar may not start in one.
type Caveats struct {
	// CPUs are those of the libraries that it brings ready-made.
	CPUs []string
	// OldEncoding is set for an activity.info that is not UTF-8, which only a Sugar on Python 2 reads.
	OldEncoding bool
}

func (c Caveats) addTo(e *etree.Element) {
	encoding := ""
	if c.OldEncoding {
		encoding = "old"
	}
	if cpus := strings.Join(c.CPUs, " "); cpus+encoding != "" {
		e.AddChild(newRecord("caveats", attribute{"cpus", cpus}, attribute{"encoding", encoding}))
	}
}

func readCaveats(e *etree.Element) Caveats {
	for _, r := range records(e, "caveats") {
		return Caveats{strings.Fields(r.get("cpus")), r.get("encoding") == "old"}
	}
	return Caveats{}
}
