package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// progressBar keeps one line of a terminal up to date. Short work shows none.
type progressBar struct {
	// out is nil if there is no terminal.
	out *os.File

	mu sync.Mutex
	// due is when the bar may next be drawn.
	due   time.Time
	shown bool
}

const (
	barDelay = 300 * time.Millisecond
	barPause = 100 * time.Millisecond
	barWidth = 30
	// lineWidth is that of the name, the bar and the percentage together.
	lineWidth = 74
)

func (b *progressBar) update(name string, done, total int64) {
	if b.out == nil || done >= total {
		b.clear()
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	switch now := time.Now(); {
	case b.due.IsZero():
		b.due = now.Add(barDelay)
	case now.After(b.due):
		b.due, b.shown = now.Add(barPause), true
		filled := int(done * barWidth / total)
		line := fmt.Sprintf("%-36.36s [%s%s] %3d%%", sanitize(name), strings.Repeat("#", filled),
			strings.Repeat("-", barWidth-filled), done*100/total)
		// A line that wraps can be neither redrawn nor erased.
		if columns, _, err := term.GetSize(int(b.out.Fd())); err == nil && columns > 0 && columns <= lineWidth {
			line = fmt.Sprintf("%-*.*s", columns-1, columns-1, fmt.Sprintf("%3d%% %s", done*100/total, sanitize(name)))
		}
		fmt.Fprint(b.out, "\r"+line)
	}
}

// clear makes room for other output.
func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.erase()
}

// printLine writes a line in the bar's place. The lock keeps a build from drawing the bar again in between.
func (b *progressBar) printLine(to io.Writer, line string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.erase()
	fmt.Fprintln(to, line)
}

func (b *progressBar) erase() {
	if b.shown {
		fmt.Fprint(b.out, "\r\x1b[K")
	}
	b.shown = false
}
