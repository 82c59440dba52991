package launcher

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/inifile"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/system"
)

// File is a launcher or a desktop entry. A comment in it says which installation it belongs
// to, and has a checksum, so that a file of the user's, or one that the user has edited, is told from ours.
type File struct {
	Path string
	// Owner is the installation's directory.
	Owner string
}

const shebang = "#!/bin/sh\n"

func (f File) claim() string { return fmt.Sprintf("# Written by git sweets install for %q", f.Owner) }

func (f File) withHeader(body string) string {
	header := fmt.Sprintf("%s (%.4x).\n", f.claim(), sha256.Sum256([]byte(body)))
	if f.isEntry() {
		return header + body
	}
	return shebang + header + body
}

// maxSize is far more than any launcher has.
const maxSize = 16 << 20

// text is "" for anything but a plain file that can be read.
func (f File) text() string {
	if info, err := os.Lstat(f.Path); err != nil || !info.Mode().IsRegular() || info.Size() > maxSize {
		return ""
	}
	data, _ := disk.ReadFile(f.Path, maxSize)
	return string(data)
}

// Read returns the text below the comment. ours is false unless the file is as it was written for its owner.
func (f File) Read() (body string, ours bool) { return f.split(f.text()) }

func (f File) split(text string) (body string, ours bool) {
	_, body, _ = strings.Cut(strings.TrimPrefix(text, shebang), "\n")
	return body, text == f.withHeader(body)
}

// Edited returns the text of a file that was written for its owner and has been changed since, or else "".
func (f File) Edited() string {
	text := f.text()
	if _, ours := f.split(text); !ours && strings.Contains(text, f.claim()) {
		return text
	}
	return ""
}

// IsFree reports whether the file may be written: it is absent, or ours.
func (f File) IsFree() bool {
	_, ours := f.Read()
	_, err := os.Lstat(f.Path)
	return ours || errors.Is(err, fs.ErrNotExist)
}

// Write replaces the file in one step, unless it has that text. The caller has asked IsFree.
func (f File) Write(body string) error {
	if old, ours := f.Read(); ours && old == body && (f.isEntry() || system.HasProgram(f.Path)) {
		return nil
	} else if f.isEntry() {
		return disk.Replace(f.Path, []byte(f.withHeader(body)))
	}
	return disk.ReplaceProgram(f.Path, []byte(f.withHeader(body)))
}

func (f File) isEntry() bool { return filepath.Ext(f.Path) == ".desktop" }

// Either is a launcher's text for the time in which its program is swapped: next if a file is there, and else previous.
func Either(file, next, previous string) string {
	return "if [ -e " + shell.QuotePublished(file) + " ]; then\n" + next + "fi\n" + previous
}

// WriteHelper writes one of a Script's helpers. Its path comes from its text, so one that is there is right.
func WriteHelper(name, text string) error {
	if _, err := os.Stat(name); err == nil {
		return nil
	}
	return disk.ReplaceProgram(name, []byte(shebang+text))
}

// DesktopEntry returns the text of one that starts a launcher. icon is a file, or "".
func DesktopEntry(m feed.Metadata, launcher, icon string) (string, error) {
	entry := inifile.Section{Name: "Desktop Entry"}
	escape := strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\r", `\r`, "\t", `\t`).Replace
	quoted := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "`", "\\`", "$", `\$`, "%", "%%").Replace(launcher)
	entry.Add("Type", "Application")
	entry.Add("Name", escape(message.OneLine(cmp.Or(m.Name, filepath.Base(launcher)))))
	entry.Add("Comment", escape(message.OneLine(m.Summary)))
	entry.Add("Exec", escape(`"`+quoted+`"`))
	entry.Add("Icon", escape(icon))
	entry.Add("Terminal", "false")
	if names := feed.Categories(m.Categories); len(names) > 0 {
		entry.Add("Categories", strings.Join(names, ";")+";")
	}
	text, err := inifile.Write(inifile.Tight, entry)
	return string(text), err
}
