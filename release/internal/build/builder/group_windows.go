package builder

import "os/exec"

// runGroup leaves Ctrl-C to the console, which sends it to every process attached.
func runGroup(cmd *exec.Cmd) error { return cmd.Run() }
