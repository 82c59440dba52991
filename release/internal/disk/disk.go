// Package disk reads files with a limit, and writes them whole or not at all.
package disk

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// ReadFile reads a file, refusing more than limit bytes.
func ReadFile(name string, limit int64) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return ReadAll(f, name, limit)
}

// ReadAll is ReadFile for content that is open already. name is for the message.
func ReadAll(content io.Reader, name string, limit int64) ([]byte, error) {
	var data bytes.Buffer
	if file, ok := content.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			data.Grow(int(min(info.Size(), limit)) + bytes.MinRead)
		}
	}
	_, err := data.ReadFrom(io.LimitReader(content, limit+1))
	if int64(data.Len()) > limit {
		return nil, fmt.Errorf("%s is larger than the limit of %d bytes", name, limit)
	}
	return data.Bytes(), err
}

// CreateSecret writes a new file that only its owner can read. It fails if the file exists.
func CreateSecret(name string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		_ = os.Remove(name)
	}
	return err
}

// Replace gives a file new content in one step, making it and its directory if
// need be. It keeps the file's permissions, and follows a link to it.
func Replace(name string, data []byte) error { return replace(name, data, 0o666) }

// ReplaceProgram is Replace for a file that is to be executable.
func ReplaceProgram(name string, data []byte) error { return replace(name, data, 0o777) }

func replace(name string, data []byte, mode os.FileMode) error {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	temporary := name + "." + rand.Text()[:8] + "~"
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer os.RemoveAll(temporary)
	_, err = f.Write(data)
	if old, statErr := os.Stat(name); statErr == nil {
		err = errors.Join(err, f.Chmod(old.Mode().Perm()|mode&0o100))
	}
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(temporary, name)
}

// Save copies content to a file, and returns its size and SHA-256. It reads one
// byte past size at most, so an endless answer does no harm.
func Save(name string, content io.Reader, size int64) (int64, string, error) {
	out, err := os.Create(name)
	if err != nil {
		return 0, "", err
	}
	hash := sha256.New()
	n, err := io.Copy(io.MultiWriter(out, hash), io.LimitReader(content, size+1))
	return n, hex.EncodeToString(hash.Sum(nil)), errors.Join(err, out.Close())
}

// Sum returns a file's size and SHA-256.
func Sum(name string) (int64, string, error) {
	f, err := os.Open(name)
	if err != nil {
		return 0, "", err
	}
	defer f.Close()
	hash := sha256.New()
	n, err := io.Copy(hash, f)
	return n, hex.EncodeToString(hash.Sum(nil)), err
}

// IsFull reports whether an error, which may be in another program's words, is that of a full disk or quota.
func IsFull(err error) bool {
	if err == nil {
		return false
	}
	text := strings.ToLower(err.Error())
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EFBIG) ||
		strings.Contains(text, "no space left on device") || strings.Contains(text, "disk quota exceeded") ||
		strings.Contains(text, "not enough space on the disk")
}
