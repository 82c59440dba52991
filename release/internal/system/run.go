package system

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
)

// UpdateMIMEDatabase has a directory of MIME types follow the files in its packages/.
func UpdateMIMEDatabase(ctx context.Context, dir string) error {
	if out, err := exec.CommandContext(ctx, "update-mime-database", dir).CombinedOutput(); err != nil {
		return fmt.Errorf("%w %s", err, bytes.TrimSpace(out))
	}
	return nil
}

// Output runs a shell command from the user's own settings, and returns what it prints. It may use the terminal.
func Output(ctx context.Context, command string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, "sh", "-c", command)
	cmd.Stdin, cmd.Stderr = os.Stdin, os.Stderr
	return cmd.Output()
}
