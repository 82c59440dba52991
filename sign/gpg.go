package sign

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"

	"git-sweets/gitops/hint"
)

// GPG says how to reach the user's GnuPG.
type GPG struct {
	// Program defaults to "gpg".
	Program string
	// Passphrase is handed to gpg if it is not nil.
	Passphrase []byte
	// Prompt lets the agent ask for a passphrase.
	Prompt bool
}

type gpgSigner struct {
	GPG
	ctx context.Context
	key Key
	// user selects the key. A subkey that the user named with "!" stays named.
	user string
	// secrets has the IDs of the key's parts that gpg can use.
	secrets []string
}

// Signer signs with the secret key that gpg knows as id.
func (g GPG) Signer(ctx context.Context, id string) (Signer, error) {
	listing, _, err := g.run(ctx, nil, "--with-colons", "--list-secret-keys", "--", id)
	if _, ran := errors.AsType[*exec.ExitError](err); err != nil && !ran && g.Program != "" {
		return nil, hint.Errorf("cannot start %s, which git's gpg.program names: %w", g.Program, err).
			Hint("Correct that setting, or name a key file: git config sweets.key PATH")
	} else if errors.Is(err, exec.ErrNotFound) {
		return nil, hint.Errorf("the key %q is not a file, and gpg is not installed", id).
			Hint("Install GnuPG, or name a key file: git config sweets.key PATH")
	}
	fingerprint := firstUsable(string(listing))
	if err != nil || fingerprint == "" {
		return nil, hint.Errorf("the key %q is neither a file nor a secret key in gpg", id).
			Hint("See gpg --list-secret-keys, then: git config sweets.key KEYID")
	}
	exported, complaint, err := g.run(ctx, nil, "--no-armor", "--export-options",
		"export-minimal", "--export", "--", fingerprint)
	if err != nil {
		return nil, fmt.Errorf("gpg cannot export %s: %s", fingerprint, complaint)
	}
	keys, err := ParseKeys(exported)
	if err != nil {
		return nil, fmt.Errorf("gpg's key %s: %w", fingerprint, err)
	}
	signer := gpgSigner{GPG: g, ctx: ctx, key: keys[0], user: fingerprint, secrets: secretsAtHand(string(listing))}
	if exact, ok := strings.CutSuffix(id, "!"); ok {
		signer.user, signer.key = id, signer.key.choosing(exact)
	}
	return signer, signer.key.usable()
}

// firstUsable picks from a --with-colons listing the first key that can sign
// or, so that the reason can be told, the first of all.
func firstUsable(listing string) string {
	first, capabilities := "", ""
	for line := range strings.Lines(listing) {
		fields := strings.Split(line, ":")
		switch {
		case fields[0] == "sec" && len(fields) > 11:
			capabilities = "-" + fields[11]
		case fields[0] == "fpr" && len(fields) > 9 && capabilities != "":
			if strings.Contains(capabilities, "S") {
				return fields[9]
			}
			first, capabilities = cmp.Or(first, fields[9]), ""
		}
	}
	return first
}

func (s gpgSigner) Key() Key { return s.key }

func (s gpgSigner) Sign(data []byte, notBefore time.Time) (Signature, error) {
	// A gpg.conf may ask for a weak hash, or for signatures that expire under the feed's users.
	args := []string{
		"--no-armor", "--no-textmode", "--digest-algo", "SHA512", "--default-sig-expire", "0", "--no-ask-sig-expire",
		"--status-fd", "2", "--local-user", s.user, "--output", "-",
	}
	input := data
	switch {
	case s.Passphrase != nil:
		// gpg takes the first line as the passphrase and signs the rest.
		if bytes.ContainsRune(s.Passphrase, '\n') {
			return Signature{}, wrongPassphrase(s.key)
		}
		args = append(args, "--pinentry-mode", "loopback", "--passphrase-fd", "0")
		input = slices.Concat(s.Passphrase, []byte("\n"), data)
	case !s.Prompt:
		args = append(args, "--pinentry-mode", "error")
	}
	// gpg's clock ticks more coarsely than Go's, and may still show the second before.
	if notBefore.After(time.Now().Add(-time.Second)) {
		args = append(args, "--faked-system-time", fmt.Sprintf("%d!", later(time.Now(), notBefore).Unix()))
	}
	raw, complaint, err := s.run(s.ctx, input, append(args, "--detach-sign")...)
	if err != nil {
		return Signature{}, s.explain(complaint)
	}
	return ownSignature(s.key, data, raw)
}

// explain reads the error code in gpg's status lines, which no locale changes.
func (s gpgSigner) explain(stderr string) error {
	const badPassphrase, noPinentry, noPassphrase = 11, 85, 177
	var said []string
	for line := range strings.Lines(stderr) {
		var code int
		if _, err := fmt.Sscanf(line, "[GNUPG:] FAILURE sign %d", &code); err == nil {
			switch code & 0xffff {
			case badPassphrase:
				return wrongPassphrase(s.key)
			case noPinentry, noPassphrase:
				return hint.Errorf("the key %s is locked, and gpg cannot ask for its passphrase", s.key.Fingerprint()).
					Hint("Set SWEETS_PASSPHRASE, or run this in a terminal.")
			}
		} else if !strings.HasPrefix(line, "[GNUPG:]") {
			said = append(said, strings.TrimSpace(line))
		}
	}
	return hint.Errorf("gpg cannot sign with %s: %s", s.key.Fingerprint(), strings.Join(said, "; ")).
		Hint("Try it alone: echo test | gpg --detach-sign --armor --local-user %s", s.key.Fingerprint())
}

func (g GPG) run(ctx context.Context, input []byte, args ...string) (stdout []byte, stderr string, err error) {
	var out, complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, cmp.Or(g.Program, "gpg"), append([]string{"--batch"}, args...)...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(input), &out, &complaint
	err = cmd.Run()
	return out.Bytes(), complaint.String(), err
}
