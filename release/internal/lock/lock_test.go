package lock

import (
	"errors"
	"path/filepath"
	"testing"
	"time"
)

func TestARefusedRequestKeepsNobodyOut(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	first, err := acquire(path, time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := acquire(path, 20*time.Millisecond); !errors.Is(err, ErrHeld) {
		t.Errorf("while it is held: %v", err)
	}
	for range 3 {
		if err := first.Close(); err != nil {
			t.Fatal(err)
		}
		time.Sleep(10 * time.Millisecond) // Let the refused request go first.
		if first, err = acquire(path, time.Minute); err != nil {
			t.Fatalf("once it is free: %v", err)
		}
	}
	_ = first.Close()
}
