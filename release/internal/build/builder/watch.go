package builder

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"git-sweets/release/internal/message"
)

// Watch shows the user how one version's commands are getting on. Its workshops may run side by side.
type Watch struct {
	Log message.Log
	// Steps is how many are expected in all.
	Steps int

	mu      sync.Mutex
	done    int
	running []*runningStep
}

type runningStep struct {
	name  string
	began time.Time
}

// tick is how often the progress is shown, and a step's log looked at.
const tick = 200 * time.Millisecond

// follow announces a step, and shows it until stop is called. Its output is read from the log
// after start: with a pipe, a daemon that the step leaves behind would keep it from ending.
func (w *Watch) follow(label string, step Step, log *os.File, start int64) (stop func()) {
	prefix := strings.TrimPrefix(label+": ", ": ")
	w.Log.Note(prefix + step.Name + ": " + step.Shown)
	own := &runningStep{prefix + step.Name, time.Now()}
	w.update(func() { w.running = append(w.running, own) })
	output := tailer{log: log, at: start, prefix: prefix, emit: w.Log.OnOutput}
	ending, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		for {
			select {
			case <-ending:
				output.read(true)
				return
			case <-time.After(tick):
				output.read(false)
				w.update(func() {})
			}
		}
	}()
	return func() {
		close(ending)
		<-ended
		w.update(func() {
			w.done, w.running = w.done+1, slices.DeleteFunc(w.running, func(s *runningStep) bool { return s == own })
		})
	}
}

// update makes a change, and shows the step that has run longest.
func (w *Watch) update(change func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change()
	total := int64(max(w.Steps, w.done+len(w.running)))
	if len(w.running) == 0 {
		w.Log.Progress("Building", total, total)
		return
	}
	first := w.running[0]
	w.Log.Progress(fmt.Sprintf("%s (%d s)", first.name, int(time.Since(first.began).Seconds())), int64(w.done), total)
}

// tailer passes on the lines that are added to a file.
type tailer struct {
	log    *os.File
	at     int64
	prefix string
	// emit is nil if nobody asks for them.
	emit func(line string)
}

// read leaves an unfinished line for later, unless it is the last, or is as long as the buffer.
func (t *tailer) read(last bool) {
	info, err := t.log.Stat()
	if t.emit == nil || err != nil {
		return
	}
	lines := bufio.NewReaderSize(io.NewSectionReader(t.log, t.at, info.Size()-t.at), 64<<10)
	for {
		line, err := lines.ReadSlice('\n')
		if len(line) == 0 || errors.Is(err, io.EOF) && !last {
			return
		}
		t.at += int64(len(line))
		// Of a line that redraws itself, only the last state is shown.
		text := strings.TrimRight(string(line), "\r\n")
		t.emit(t.prefix + text[strings.LastIndexByte(text, '\r')+1:])
	}
}
