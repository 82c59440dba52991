//go:build !linux

package gitops

import "os"

func growPipe(*os.File) {}
