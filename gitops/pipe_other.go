//go:build !linux

package gitops

import "os"

func widen(*os.File) {}
