package main

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

// progressBar keeps one line of a terminal up to date. Short work shows none.
type progressBar struct {
	out io.Writer

	mu sync.Mutex
	// due is when the bar may next be drawn.
	due   time.Time
	shown bool
}

const (
	barDelay = 300 * time.Millisecond
	barPause = 100 * time.Millisecond
	barWidth = 30
)

func (b *progressBar) update(name string, done, total int64) {
	if done >= total {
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
		fmt.Fprintf(b.out, "\r%-36.36s [%s%s] %3d%%", sanitize(name), strings.Repeat("#", filled),
			strings.Repeat("-", barWidth-filled), done*100/total)
	}
}

// clear makes room for other output.
func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.shown {
		fmt.Fprint(b.out, "\r\x1b[K")
	}
	b.shown = false
}
