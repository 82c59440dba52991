package gitops

import (
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// emptyRepository makes a bare repository that sees none of the user's configuration.
func emptyRepository(t *testing.T) *Repo {
	t.Setenv("HOME", t.TempDir())
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	t.Setenv("XDG_CONFIG_HOME", t.TempDir())
	t.Setenv("GIT_CONFIG_NOSYSTEM", "1")
	repo, err := InitBare(t.Context(), t.TempDir(), "main")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(repo.Close)
	return repo
}

// A reader that stops early, as a failed build does, leaves git with objects that it was asked for in advance.
func TestAMissingObjectIsNotBlamedOnAnother(t *testing.T) {
	repo := emptyRepository(t)
	var ids []ID
	for i := range 5 {
		name, err := repo.run(repo.command(t.Context(), "hash-object", "-w", "--stdin"),
			strings.NewReader(strconv.Itoa(i)))
		id, malformed := ParseID(strings.TrimSpace(name))
		if err != nil || malformed != nil {
			t.Fatal(err, malformed)
		}
		ids = append(ids, id)
	}
	absent, last := ID{1}, ids[4]
	ids = slices.Insert(ids, 4, absent)
	for i := range 4 {
		o, err := repo.objects.openFirst(ids[i:])
		if err != nil {
			t.Fatal(err)
		}
		_ = o.Close()
	}
	if !slices.ContainsFunc(repo.objects.idle, func(p *catFile) bool { return slices.Equal(p.asked, ids[4:]) }) {
		t.Fatal("git was not asked for the last two objects in advance")
	}

	if data, err := repo.ReadBlob(last, 10); err != nil || string(data) != "4" {
		t.Errorf("the object after the missing one: %q, %v", data, err)
	}
	_, err := repo.ReadBlob(absent, 10)
	if missing, ok := errors.AsType[*MissingError](err); !ok || missing.ID != absent {
		t.Errorf("the missing object: %v", err)
	}
}
