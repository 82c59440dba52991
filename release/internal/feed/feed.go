// Package feed reads and edits Zero Install feeds. An edit keeps every element
// that it does not concern, known or not.
//
// What git-sweets must remember and the feed format has no place for stands in
// processing instructions:
//
//	<?git-sweets feed format="1" rehosted="yes"?>
//	<?git-sweets endorse by="…" key="…" signature="…"?>
//	<?git-sweets mirror href="…" git="…"?>
//	<?git-sweets flatpak version="…" arches="…"?>, with two file records
//	<?git-sweets clock resets="1"?>
//	<?git-sweets removed version="…" number="…" arch="…" commit="…" tag="…" pruned="yes" reason="…"?>
//	<?git-sweets insecure id="…"?>
//	<?git-sweets about repository="…"?>, and the other records of a Showcase
//	<?git-sweets release version="33~dfsg" commit="…" tag="v33_dfsg" signer="…" time="1700000000"?>
//	<?git-sweets import source="…" bundle="…" tag="…" etag="…" modified="…" notice="…"?>
//	<?git-sweets file href="…" size="…" sha256="…" sha256new="…" store="…"?>
//	<?git-sweets delta to="…" from="…" version="…" size="…" sha256="…"?>
//	<?git-sweets input interface="…" version="…" id="…" digest="…" key="…"?>
//	<?git-sweets notes text="…"?>
//	<?git-sweets foreign pattern="…"?>
//
// The first eight are children of <interface>, the others of <implementation>, and import of both. They are
// signed with the rest, and clients skip them. An extension namespace would
// fail validation: the feed schema's wildcards are strict.
package feed

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/beevik/etree"
	"golang.org/x/text/encoding/ianaindex"

	"git-sweets/gitops/hint"
)

const (
	namespace = "http://zero-install.sourceforge.net/2004/injector/interface"
	// Format is the highest version of the records above, and of the site's layout, that can be read.
	// A feed states the lowest that is enough for it, so that earlier readers go on for as long as they can.
	Format      = removalFormat
	firstFormat = 1
	// removalFormat has removals. A reader without them would take one for a rollback, or publish the version again.
	removalFormat = 2
	// MaxSize bounds a feed, and maxTags and maxAttributes what is in it, since memory goes by their number.
	// A thousand versions take about 2 MB, 20,000 tags and 55,000 attributes.
	MaxSize       = 12 << 20
	maxTags       = 150_000
	maxAttributes = 400_000
	// maxImplementations bounds what is made of the tags once they are parsed.
	maxImplementations = 20_000
	maxDepth           = 100
)

// Feed is a feed without its signature.
type Feed struct {
	doc  *etree.Document
	root *etree.Element
	// size is that of the XML that was read.
	size int
	// releases is nil until it is asked for, and again once an implementation changes.
	releases []Release
	removals []Removal
}

// New starts an empty feed.
func New(uri string) *Feed {
	doc := etree.NewDocument()
	root := doc.CreateElement("interface")
	root.CreateAttr("xmlns", namespace)
	root.CreateAttr("uri", uri)
	root.CreateText("\n")
	f := &Feed{doc: doc, root: root}
	f.MarkFormat()
	return f
}

// CheckSize refuses XML that could take much memory to parse. It may come from anyone, so that is told first.
func CheckSize(xml []byte) error {
	// The file must have room for the signatures too.
	if len(xml) > MaxSize-16<<10 || bytes.Count(xml, []byte("<")) > maxTags ||
		bytes.Count(xml, []byte("=")) > maxAttributes {
		return hint.Errorf("it is over the limit of %d MiB, %d tags or %d attributes",
			MaxSize>>20, maxTags, maxAttributes)
	}
	return nil
}

// Parse reads a feed's XML.
func Parse(xml []byte) (*Feed, error) {
	if err := CheckSize(xml); err != nil {
		return nil, err
	}
	doc := etree.NewDocument()
	doc.ReadSettings = etree.ReadSettings{MaxDepth: maxDepth, CharsetReader: charsetReader}
	// Watching for CDATA slows the parser, and few feeds have any.
	doc.ReadSettings.PreserveCData = bytes.Contains(xml, []byte("<![CDATA["))
	if err := doc.ReadFromBytes(xml); err != nil {
		return nil, fmt.Errorf("not well-formed XML: %w", err)
	}
	root := doc.Root()
	if root == nil || !is(root, "interface") || len(doc.ChildElements()) > 1 {
		return nil, errors.New("not a Zero Install feed: its root is not one <interface>")
	}
	if countImplementations(root) > maxImplementations {
		return nil, fmt.Errorf("it is over the limit of %d implementations", maxImplementations)
	}
	for _, r := range records(root, "feed") {
		if format, err := strconv.Atoi(r.get("format")); err != nil || format > Format {
			return nil, hint.Errorf("it has format %s, and this git-sweets reads only up to %d",
				r.get("format"), Format).
				Hint("Install a later git-sweets.")
		}
	}
	return &Feed{doc: doc, root: root, size: len(xml)}, nil
}

func countImplementations(group *etree.Element) (n int) {
	for _, e := range group.ChildElements() {
		switch e.Tag {
		case "implementation":
			n++
		case "group":
			n += countImplementations(e)
		}
	}
	return n
}

// Resembles reports whether a file is, or once was, a feed.
func Resembles(data []byte) bool {
	return bytes.Contains(data, []byte("<interface")) || bytes.Contains(data, []byte(namespace)) ||
		bytes.Contains(data, []byte("Base64 Signature"))
}

func charsetReader(charset string, input io.Reader) (io.Reader, error) {
	codec, err := ianaindex.IANA.Encoding(charset)
	if err != nil || codec == nil {
		return nil, fmt.Errorf("unknown encoding %q", charset)
	}
	return codec.NewDecoder().Reader(input), nil
}

// MarkFormat records that git-sweets maintains the feed.
func (f *Feed) MarkFormat() {
	if len(records(f.root, "feed")) == 0 {
		insert(f.root, 0, newRecord("feed", attribute{"format", strconv.Itoa(firstFormat)}))
	}
}

func (f *Feed) raiseFormat(format int) {
	f.MarkFormat()
	if r := records(f.root, "feed")[0]; number(r.get("format")) < int64(format) {
		r.set("format", strconv.Itoa(format))
	}
}

// URI is the address that the feed claims for itself.
func (f *Feed) URI() string { return attr(f.root, "uri") }

// Bytes returns the XML, which starts as Zero Install demands and ends in a newline.
func (f *Feed) Bytes() ([]byte, error) {
	out := etree.NewDocument()
	out.WriteSettings = etree.WriteSettings{CanonicalText: true, CanonicalAttrVal: true}
	out.Child = []etree.Token{etree.NewProcInst("xml", `version="1.0" encoding="UTF-8"`), etree.NewText("\n")}
	for _, token := range f.doc.Child {
		_, blank := token.(*etree.CharData)
		if instruction, ok := token.(*etree.ProcInst); !blank && (!ok || instruction.Target != "xml") {
			out.Child = append(out.Child, token, etree.NewText("\n"))
		}
	}
	xml := bytes.NewBuffer(make([]byte, 0, f.size+f.size/16))
	_, err := out.WriteTo(xml)
	return xml.Bytes(), err
}
