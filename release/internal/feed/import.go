package feed

import "github.com/beevik/etree"

// Import says where a copy came from.
type Import struct {
	// Source is the repository, the page or the directory that new versions may come from.
	Source string
	// Bundle is the address or the path of a .xo that was taken as it was. It is "" for a repository's.
	Bundle string
	// Tag is the source's, which the site's own repository does not have. It may be "".
	Tag string
	// ETag and Modified are what the server said of the bundle, so that it need not be downloaded again.
	ETag, Modified string
}

// importNotice is for whoever reads the feed's text.
const importNotice = "The signer of this feed vouches for a copy, and is not the author."

func (i Import) record() *etree.ProcInst {
	return newRecord("import", attribute{"source", i.Source}, attribute{"bundle", i.Bundle}, attribute{"tag", i.Tag},
		attribute{"etag", i.ETag}, attribute{"modified", i.Modified}, attribute{"notice", importNotice})
}

func readImport(e *etree.Element) Import {
	for _, r := range records(e, "import") {
		return Import{r.get("source"), r.get("bundle"), r.get("tag"), r.get("etag"), r.get("modified")}
	}
	return Import{}
}

// Imported says where the project was last imported from. It is zero for one that is the signer's own.
func (f *Feed) Imported() Import { return readImport(f.root) }

// SetImported records that. It outlasts the versions, so that no other source can step in when all are removed.
func (f *Feed) SetImported(from Import) {
	var fresh []*etree.ProcInst
	if from.Source != "" {
		fresh = append(fresh, Import{Source: from.Source, Bundle: from.Bundle}.record())
	}
	f.updateRecords("import", fresh)
}
