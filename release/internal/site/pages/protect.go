package pages

import (
	"git-sweets/release/internal/site"
)

const attributes = "# Signatures cover every byte, so no checkout may change one.\n" +
	"* -text -ident -filter -working-tree-encoding\n"

// protect keeps checkouts and hosts from rewriting signed files. A branch that
// has its own .gitattributes, or that is a Jekyll site, keeps its ways.
func protect(d *site.Draft) error {
	for _, file := range []struct {
		name, content string
		unless        []string
	}{
		{".gitattributes", attributes, []string{".gitattributes"}},
		{".nojekyll", "", []string{".nojekyll", "_config.yml", "index.md"}},
	} {
		wanted := true
		for _, name := range file.unless {
			has, err := d.Has(name)
			if err != nil {
				return err
			}
			wanted = wanted && !has
		}
		if wanted {
			if err := d.Put(file.name, []byte(file.content)); err != nil {
				return err
			}
		}
	}
	return nil
}
