package markup

import (
	"strings"
	"testing"
)

const icon = `<?xml version="1.1" encoding="ISO-8859-1"?><!DOCTYPE svg [<!ENTITY ink "#010101">]>
<svg fill="&ink;"><title> Caf` + "\xe9" + ` <b>noir</b> </title></svg>`

func TestParse(t *testing.T) {
	root, fault := Parse([]byte(icon))
	if fault != nil || root.Line != 2 || root.Attr("fill") != "#010101" || root.All("title")[0].Text() != "Café noir" {
		t.Fatalf("%+v, %v", root, fault)
	}
	for _, text := range []string{
		"", "<a>", "<a/><b/>", "<a/>x", "<a>&b;</a>", strings.Repeat("<a>", 300) + strings.Repeat("</a>", 300),
	} {
		if _, fault := Parse([]byte(text)); fault == nil {
			t.Errorf("%.20q is accepted", text)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(icon))
	f.Fuzz(func(t *testing.T, data []byte) {
		root, fault := Parse(data)
		if fault == nil && (root.Start > root.Inner || root.Inner > root.InnerEnd ||
			root.InnerEnd > root.End || len(root.Text()) > 200*len(data)) {
			t.Fatalf("%+v", root)
		}
	})
}
